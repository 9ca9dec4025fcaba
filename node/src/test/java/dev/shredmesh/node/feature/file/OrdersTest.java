package dev.shredmesh.node.feature.file;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.transfer.file.FileEngines;
import dev.shredmesh.transfer.file.FileSettings;
import dev.shredmesh.transfer.file.engine.Transfer;
import dev.shredmesh.transfer.file.engine.TransferStatus;
import dev.shredmesh.transfer.file.engine.Workers;
import dev.shredmesh.transfer.link.Links;
import dev.shredmesh.transfer.link.Loop;
import dev.shredmesh.transfer.link.Purpose;
import dev.shredmesh.transfer.link.Stream;
import dev.shredmesh.transfer.link.StreamHandler;
import dev.shredmesh.transfer.link.peer.KnownPeer;
import dev.shredmesh.transfer.link.peer.PeerBook;
import dev.shredmesh.transfer.link.socket.NettyLoop;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The list of unfinished transfers, beginning with lists that the first release wrote. No peer ever answers. */
class OrdersTest {
    private final NettyLoop loop = new NettyLoop();

    @TempDir
    Path dir;

    @AfterEach
    void stop() {
        loop.close();
    }

    @ParameterizedTest
    @CsvSource({"send, 3e10d737", "download, a61f88be"})
    void aReleasedListIsTakenUpUnderItsIds(String kind, String id) throws IOException {
        assertThat(restart(kind, entry -> entry.put("ordered_at_ms", hoursAgo(1))))
                .singleElement()
                .satisfies(status -> {
                    assertThat(status.id()).isEqualTo(id);
                    assertThat(status.kind().label()).isEqualTo(kind);
                    assertThat(status.name()).isEqualTo("file");
                });
    }

    @ParameterizedTest
    @CsvSource({"23, 1", "25, 0"})
    void theDayCountsFromTheLastProgress(int hours, int resumed) throws IOException {
        assertThat(restart("download", entry -> entry.put("ordered_at_ms", hoursAgo(100))
                        .put("progress_at_ms", hoursAgo(hours))))
                .hasSize(resumed);
    }

    @ParameterizedTest
    @CsvSource({"gone alice, true, 1", "gone alice, false, 0", "alice gone, false, 1", "gone, true, 0"})
    void aRemovedPeerIsSkippedUnlessItAloneCanNameTheRoot(String peers, boolean hasRoot, int resumed)
            throws IOException {
        assertThat(restart("download", entry -> {
                    entry.put("ordered_at_ms", hoursAgo(1))
                            .put("root", hasRoot ? "ab".repeat(32) : null)
                            .put("size", 1000);
                    ((ObjectNode) entry.at("/order/download")).set("peers", Json.MAPPER.valueToTree(peers.split(" ")));
                }))
                .hasSize(resumed);
    }

    @Test
    void aDamagedListIsRefusedByName() {
        assertThatThrownBy(() -> restart("send", entry -> entry.put("ordered_at_ms", "soon")))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll("transfers.json", "damaged");
    }

    private List<TransferStatus> restart(String kind, Consumer<ObjectNode> edit) throws IOException {
        JsonNode list;
        try (InputStream in = getClass().getResourceAsStream("released-" + kind + ".json")) {
            list = Json.MAPPER.readTree(in);
        }
        edit.accept((ObjectNode) list.at("/transfers/0"));
        Files.writeString(dir.resolve("transfers.json"), list.toString());
        PeerBook peers = new PeerBook(dir);
        peers.add(new KnownPeer(
                kind.equals("send") ? "bob" : "alice", Identity.generate().pubkey(), null));
        Links silent = new Links() {
            @Override
            public Loop loop() {
                return loop;
            }

            @Override
            public void open(Pubkey peer, Purpose traffic, StreamHandler handler) {}

            @Override
            public void accept(Function<Stream, StreamHandler> acceptor) {}
        };
        FileEngines engines = new FileEngines(
                new FileSettings(dir, 0),
                new FileEngines.Surroundings(
                        silent,
                        new Workers(task -> {}),
                        peers::nameOf,
                        List::of,
                        new Metrics(),
                        new SplittableRandom(1)));

        new Orders(dir, engines, new OnLoop(loop), Runnable::run, peers, dir).resumeUnfinished();

        return loop.call(
                () -> engines.transfers().all().stream().map(Transfer::status).toList());
    }

    private static long hoursAgo(int hours) {
        return System.currentTimeMillis() - TimeUnit.HOURS.toMillis(hours);
    }
}
