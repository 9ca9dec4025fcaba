package dev.shredmesh.transfer.file;

import static org.assertj.core.api.Assertions.assertThat;

import dev.shredmesh.transfer.file.download.DownloadRequest;
import dev.shredmesh.transfer.file.engine.MessageKind;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.engine.Workers;
import dev.shredmesh.transfer.file.hash.Hash;
import dev.shredmesh.transfer.file.send.SendRequest;
import dev.shredmesh.transfer.file.share.Share;
import dev.shredmesh.transfer.file.share.Wanted;
import dev.shredmesh.transfer.file.stripe.StripeLayout;
import dev.shredmesh.transfer.link.MemoryNetwork;
import dev.shredmesh.transfer.link.PathKind;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

/** File engines on a simulated network, with real files. The workers run on the simulated loop, so a run repeats exactly. */
final class Cluster implements AutoCloseable {
    final MemoryNetwork network = new MemoryNetwork();

    private final Map<Pubkey, String> names = new HashMap<>();
    private final List<Node> nodes = new ArrayList<>();
    private final Path top;

    Cluster(Path top) {
        this.top = top;
    }

    Node node(String name) {
        return node(name, 0);
    }

    /** With the name of an earlier node, its restart. */
    Node node(String name, long bytesPerSec) {
        return node(name, Pubkey.of(Arrays.copyOf(name.getBytes(StandardCharsets.UTF_8), Pubkey.LENGTH)), bytesPerSec);
    }

    Node node(String name, Pubkey key, long bytesPerSec) {
        Node node = new Node(name, key, bytesPerSec);
        nodes.add(node);
        return node;
    }

    TransferStatus finish(Transfer transfer) {
        until(() -> transfer.state().isFinal());
        return transfer.status();
    }

    TransferStatus succeed(Transfer transfer) {
        TransferStatus status = finish(transfer);
        assertThat(status.state()).as(status.toString()).isEqualTo(TransferStatus.State.DONE);
        return status;
    }

    String failure(Transfer transfer) {
        TransferStatus status = finish(transfer);
        assertThat(status.state()).as(status.toString()).isEqualTo(TransferStatus.State.FAILED);
        return status.message();
    }

    void untilPercent(Transfer transfer, int percent) {
        until(() -> transfer.doneBytes() > 0
                && transfer.doneBytes() * 100 >= transfer.status().totalBytes() * percent);
    }

    void until(BooleanSupplier condition) {
        assertThat(network.loop.runUntil(condition, Duration.ofHours(2))).isTrue();
    }

    void settle() {
        network.loop.runFor(Duration.ofSeconds(1));
    }

    @Override
    public void close() {
        nodes.forEach(node -> node.engines.close());
        network.loop.runFor(Duration.ofSeconds(20));
    }

    static byte[] noise(int bytes, long seed) {
        byte[] noise = new byte[bytes];
        new SplittableRandom(seed).nextBytes(noise);
        return noise;
    }

    final class Node {
        final Pubkey key;
        final MemoryNetwork.Host host;
        final Metrics metrics = new Metrics();
        final List<Share> shares = new ArrayList<>();
        final Path home;
        final Path received;
        final FileEngines engines;

        private Node(String name, Pubkey key, long bytesPerSec) {
            this.key = key;
            names.put(key, name);
            host = network.host(key);
            host.path = PathKind.LAN;
            home = top.resolve(name);
            received = home.resolve("received");
            engines = new FileEngines(
                    new FileSettings(received, bytesPerSec),
                    new FileEngines.Surroundings(
                            host,
                            new Workers(network.loop),
                            names::get,
                            () -> shares,
                            metrics,
                            new SplittableRandom(nodes.size())));
            engines.start();
        }

        Path write(String name, byte[] content) throws IOException {
            Path file = home.resolve(name);
            Files.createDirectories(file.getParent());
            return Files.write(file, content);
        }

        Node share(String name, byte[] content) throws IOException {
            shares.add(new Share(name, write(name, content), Set.of()));
            return this;
        }

        Transfer send(Path path, Node to) {
            return send(new SendRequest(path, to.key, SendRequest.Parity.AUTO, StripeLayout.DEFAULT, 0, true, 0, 0));
        }

        Transfer sendWithParity(Path path, Node to, StripeLayout layout, int streams, int lossPerMille) {
            return send(
                    new SendRequest(path, to.key, SendRequest.Parity.ALWAYS, layout, streams, true, 0, lossPerMille));
        }

        Transfer send(SendRequest request) {
            return engines.send(engines.transfers().newId(), request, false);
        }

        Transfer fetchSnapshot(String name, Node from) {
            return engines.download(
                    engines.transfers().newId(),
                    new DownloadRequest(name, null, List.of(from.key), received, false, 0, Wanted.ANY_SIZE, true),
                    false);
        }

        Transfer download(String name, Node... from) {
            return download(name, null, from);
        }

        Transfer download(String name, Hash root, Node... from) {
            List<Pubkey> peers = Arrays.stream(from).map(node -> node.key).toList();
            return engines.download(
                    engines.transfers().newId(), new DownloadRequest(name, root, peers, received, true, 0), false);
        }

        /** Lets the editor change each message of the type that this node sends. */
        void tamper(MessageKind type, Consumer<ByteBuffer> editor) {
            host.tamper = message -> {
                if (message[0] == type.code()) {
                    editor.accept(ByteBuffer.wrap(message));
                }
                return message;
            };
        }

        long events(String event) {
            return metrics.value("sof_transfer_source_events_total", "event", event);
        }

        List<String> receivedFiles() throws IOException {
            if (!Files.exists(received)) {
                return List.of();
            }
            try (var files = Files.walk(received)) {
                return files.filter(Files::isRegularFile)
                        .map(file -> received.relativize(file).toString())
                        .sorted()
                        .toList();
            }
        }

        Path partial(String name) throws IOException {
            try (var files = Files.walk(received.resolve(".shredmesh-partial"))) {
                return files.filter(file -> file.endsWith(name)).findAny().orElseThrow();
            }
        }

        void assertReceived(String name, byte[] content) throws IOException {
            assertThat(Arrays.mismatch(Files.readAllBytes(received.resolve(name)), content))
                    .as("first difference")
                    .isEqualTo(-1);
            assertThat(received.resolve(".shredmesh-partial")).doesNotExist();
        }
    }
}
