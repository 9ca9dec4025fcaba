package dev.shredmesh.bench.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.FileSettings;
import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.engine.Workers;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.wire.fixture.SimulatedNetwork;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.agrona.IoUtil;

/** A send of a folder with parity, a browse and a download, while their messages are tampered with. */
final class TransferTarget implements FuzzTarget {
    private static final byte[] CONTENT = "shred ".repeat(500).getBytes(UTF_8);

    @Override
    public List<byte[]> seeds() {
        return Tampering.NONE;
    }

    @Override
    public boolean run(byte[] input) throws IOException {
        Path top = Files.createTempDirectory("fuzz");
        try {
            Path source = Files.createDirectories(top.resolve("source"));
            Files.write(source.resolve("a"), CONTENT);
            Files.write(Files.createDirectory(source.resolve("b")).resolve("c"), Arrays.copyOf(CONTENT, 9));
            // Deep, so that a name which climbs out still lands where it is seen.
            Path received = Files.createDirectories(top.resolve("1/2/3/4/received"));
            boolean isDone = transfer(new Tampering(input), source, received);
            try (Stream<Path> files = Files.walk(top)) {
                if (files.anyMatch(
                        file -> !file.startsWith(source) && !file.startsWith(received) && !received.startsWith(file))) {
                    throw new AssertionError("a peer wrote outside the receive directory");
                }
            }
            return isDone;
        } finally {
            IoUtil.delete(top.toFile(), true);
        }
    }

    private static boolean transfer(Tampering tampering, Path source, Path received) {
        SimulatedNetwork network = new SimulatedNetwork(1);
        List<TamperedLinks> hosts = TamperedLinks.pair(new NetworkLoop(network), tampering);
        FileEngines owner = engines(hosts.get(0), received, List.of(new Share("a", source.resolve("a"), Set.of())));
        FileEngines taker = engines(hosts.get(1), received, List.of());
        taker.browse(hosts.get(0).key, listing -> {}, failure -> {});
        List<Transfer> transfers = List.of(
                owner.send(
                        owner.transfers().newId(),
                        new SendRequest(
                                source,
                                hosts.get(1).key,
                                SendRequest.Parity.ALWAYS,
                                StripeLayout.DEFAULT,
                                2,
                                true,
                                0,
                                0),
                        false),
                taker.download(
                        taker.transfers().newId(),
                        new DownloadRequest("a", null, List.of(hosts.get(0).key), received, true, 0),
                        false));
        network.run(Duration.ofMinutes(10));
        boolean isDone = transfers.stream().allMatch(transfer -> transfer.state() == TransferStatus.State.DONE);
        owner.close();
        taker.close();
        network.run(Duration.ofMinutes(1));
        return isDone;
    }

    private static FileEngines engines(Links links, Path received, List<Share> shares) {
        FileEngines engines = new FileEngines(
                new FileSettings(received, 0),
                new FileEngines.Surroundings(
                        links,
                        new Workers(links.loop()),
                        key -> "peer",
                        () -> shares,
                        new Metrics(),
                        new SplittableRandom(1)));
        engines.start();
        return engines;
    }
}
