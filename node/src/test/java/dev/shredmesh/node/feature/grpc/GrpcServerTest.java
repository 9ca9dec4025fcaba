package dev.shredmesh.node.feature.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.grpc.yellowstone.Blocks;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.net.Addresses;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import org.agrona.CloseHelper;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("wiring")
class GrpcServerTest {
    private static final String ENTRIES = "/shredstream.ShredstreamProxy/SubscribeEntries";
    private static final String TRANSACTIONS = "/shredmesh.v1.Stream/SubscribeTransactions";
    private static final String SLOTS = "/shredmesh.v1.Stream/SubscribeSlots";

    private final SyntheticChain chain = SyntheticChain.of(5, 5);
    private final List<RawCall> calls = new ArrayList<>();
    private ChainNode relay;

    @BeforeEach
    void start(@TempDir Path dir) throws IOException {
        relay = new ChainNode(
                dir,
                chain,
                EmbeddedNode.builder()
                        .set("SOF_GRPC_BIND", "127.0.0.1:0")
                        .set("SOF_GRPC_MAX_SUBSCRIBERS", "3")
                        .set("SOF_GRPC_BACKLOG_BYTES", "4MiB"));
    }

    @AfterEach
    void stop() {
        calls.forEach(RawCall::close);
        relay.close();
    }

    @Test
    void aJitoClientGetsEachEntryBatchOnceAndNoMarkerEvenFromParityAlone() throws IOException {
        RawCall call = call(ENTRIES, new byte[0]);
        List<SyntheticBlock> blocks = chain.next(3);
        relay.send(blocks.get(0).sets().stream()
                .flatMap(set -> set.code().stream())
                .toList());
        blocks.forEach(block -> relay.send(block.shreds()));

        for (SyntheticBlock block : blocks) {
            for (byte[] batch : block.entryBatches()) {
                Proto entry = call.next();
                assertThat(entry.number(1)).isEqualTo(block.slot());
                assertThat(entry.bytes(2)).isEqualTo(batch);
            }
        }
        relay.close();
        assertThat(call.next()).isNull();
        assertThat(call.status()).isEqualTo("14 the node is stopping");
    }

    @Test
    void aFilterPassesTheTransactionsWithItsKeyAndEveryRetraction() throws IOException {
        Pubkey program = chain.programs().get(0);
        RawCall all = call(TRANSACTIONS, new byte[0]);
        RawCall filtered = call(TRANSACTIONS, Proto.string(1, program.toString()));
        SyntheticBlock block = chain.next();
        relay.send(block.dataShreds());
        Shredder next = new Shredder(chain.signerOf(1004), 1, 1004, 1003, new byte[32]);
        relay.send(next.shred(Markers.header(new BlockRef(1003, block.id())), 0, false)
                .get(0)
                .data());
        relay.send(next.shred(Markers.updateParent(new BlockRef(1000, block.id())), 0, false)
                .get(0)
                .data());

        List<Proto> transactions = all.next(block.signatures().size()).stream()
                .map(event -> event.message(1))
                .toList();
        assertThat(transactions)
                .extracting(transaction -> transaction.bytes(4))
                .containsExactlyElementsOf(block.signatures());
        List<byte[]> wanted = transactions.stream()
                .map(transaction -> transaction.bytes(5))
                .filter(data ->
                        HexFormat.of().formatHex(data).contains(HexFormat.of().formatHex(program.toBytes())))
                .toList();
        assertThat(wanted).isNotEmpty().hasSizeLessThan(transactions.size());
        assertThat(filtered.next(wanted.size()))
                .extracting(event -> event.message(1).bytes(5))
                .containsExactlyElementsOf(wanted);
        Proto retraction = filtered.next().message(2);
        assertThat(List.of(
                        retraction.number(1),
                        retraction.number(2),
                        retraction.message(3).number(1)))
                .containsExactly(1004L, 32L, 1000L);
    }

    @Test
    void anEarlyClientIsAheadOfTheBatchAndHearsThatItCannotBeDecoded() throws IOException {
        byte[] earlyWithBlockEnds = {2 << 3, 1, 3 << 3, 1};
        RawCall early = call(TRANSACTIONS, earlyWithBlockEnds);
        RawCall whole = call(TRANSACTIONS, new byte[0]);
        SyntheticBlock block = chain.next();
        byte[] batch = block.entryBatches().get(0);
        List<byte[]> shreds = Blocks.dataOf(new Shredder(chain.signerOf(1004), 1, 1004, 1003, new byte[32])
                .shred(Arrays.copyOf(batch, 20_000), 0, true));

        relay.send(shreds.subList(0, 8));
        Proto first = early.next().message(1);
        assertThat(first.bytes(4)).isEqualTo(block.signatures().get(0));
        relay.send(shreds.subList(8, shreds.size()));

        Proto event = early.next();
        while (event.has(1)) {
            event = early.next();
        }
        assertThat(List.of(event.message(3).number(3), event.message(3).number(4)))
                .as("the retraction's batch and cause")
                .containsExactly(first.number(11), 1L);
        assertThat(early.next().message(5).number(1)).as("the gap's slot").isEqualTo(1004);
        assertThat(early.next().message(4).number(2))
                .as("the block ends undecodable")
                .isEqualTo(2);
        assertThat(whole.next().message(5).number(1)).isEqualTo(1004);
        relay.send(block.dataShreds());
        assertThat(whole.next().message(1).bytes(4))
                .as("the stream goes on")
                .isEqualTo(block.signatures().get(0));
    }

    @Test
    void theSlotStreamTellsOfAForkFromItsReorgToItsOrphans() throws IOException {
        RawCall call = call(SLOTS, new byte[0]);
        List<SyntheticBlock> blocks = chain.next(20);
        relay.sendBlocks(blocks);
        SyntheticBlock orphan =
                blocks.stream().filter(SyntheticBlock::isOrphaned).findFirst().orElseThrow();

        Proto event = call.next();
        assertThat(List.of(
                        event.message(1).message(1).number(1),
                        event.message(1).number(2),
                        event.message(1).number(3)))
                .containsExactly(1000L, 999L, 1L);
        while (!event.has(2)) {
            event = call.next();
        }
        assertThat(event.message(2).message(1).number(1)).isEqualTo(orphan.parentSlot());
        assertThat(event.message(2).message(2).bytes(2)).isEqualTo(orphan.id().toBytes());
        while (event.has(2) || event.message(1).number(3) != 4) {
            event = call.next();
        }
        assertThat(event.message(1).message(1).number(1)).isEqualTo(orphan.slot());
        assertThat(event.message(1).number(4)).as("evidence: footer").isEqualTo(3);
    }

    @Test
    void healthAndBothVersionsOfReflectionAnswer() throws IOException {
        for (String service : List.of("", "shredstream.ShredstreamProxy", "shredmesh.v1.Stream")) {
            assertThat(call("/grpc.health.v1.Health/Check", Proto.string(1, service))
                            .next()
                            .number(1))
                    .as("serving")
                    .isEqualTo(1);
        }
        for (String version : List.of("v1", "v1alpha")) {
            String method = "/grpc.reflection." + version + ".ServerReflection/ServerReflectionInfo";
            assertThat(call(method, Proto.string(7, "")).next().message(6).messages(1))
                    .extracting(service -> new String(service.bytes(1), UTF_8))
                    .contains("shredstream.ShredstreamProxy", "shredmesh.v1.Stream");
            assertThat(call(method, Proto.string(4, "shredmesh.v1.Stream"))
                            .next()
                            .message(4)
                            .message(1)
                            .bytes(1))
                    .asString(UTF_8)
                    .isEqualTo("shredmesh/v1/stream.proto");
        }
    }

    @Test
    void aBadKeyOrOneSubscriberTooManyIsRefusedWithTheReason() throws IOException {
        assertThat(call(TRANSACTIONS, Proto.string(1, "0x12")).status())
                .startsWith("3 account_keys[0] is not a base58 public key");
        RawCall first = call(SLOTS, new byte[0]);
        call(SLOTS, new byte[0]);
        call(ENTRIES, new byte[0]);
        assertThat(call(ENTRIES, new byte[0]).status()).startsWith("8 the node has 3 subscribers already");

        first.close();
        ChainNode.until(() -> relay.node.metric("sof_grpc_subscribers") == 2);
        call(ENTRIES, new byte[0]);
        assertThat(relay.node.metric("sof_grpc_subscribers")).isEqualTo(3);
    }

    /** OkHttp takes 16 MiB before it stops reading, so this needs more than 20 MiB of entries. */
    @Test
    @Tag("slow")
    void aClientThatStopsReadingIsCutOffAndTheOthersLoseNothing() throws IOException {
        RawCall stalled = call(ENTRIES, new byte[0]);
        RawCall reading = call(ENTRIES, new byte[0]);

        for (int i = 0; i < 900 && relay.node.metric("sof_grpc_cut_off_total") == 0; i++) {
            SyntheticBlock block = chain.next();
            relay.send(block.dataShreds());
            assertThat(reading.next(block.entryBatches().size()))
                    .extracting(entry -> entry.bytes(2))
                    .containsExactlyElementsOf(block.entryBatches());
        }

        assertThat(relay.node.metric("sof_grpc_cut_off_total", "reason", "slow"))
                .isEqualTo(1);
        assertThat(stalled.status()).startsWith("8 the client is too slow");
    }

    @Test
    void connectionsBeyondTheLimitAreClosedUntilOthersLeave() throws IOException {
        InetSocketAddress server = relay.node.grpcAddress().orElseThrow();
        List<Socket> sockets = new ArrayList<>();
        try {
            while (sockets.size() < 3 + 64) {
                Socket socket = new Socket(server.getAddress(), server.getPort());
                sockets.add(socket);
                socket.getOutputStream().write("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n\0\0\0\4\0\0\0\0\0".getBytes(US_ASCII));
            }
            ChainNode.until(() -> relay.node.metric("sof_grpc_connections") == sockets.size());
            assertThatThrownBy(() -> call(SLOTS, new byte[0])).isInstanceOf(IOException.class);
            assertThat(relay.node.metric("sof_grpc_refused_connections_total")).isPositive();
        } finally {
            CloseHelper.closeAll(sockets);
        }
        ChainNode.until(() -> relay.node.metric("sof_grpc_connections") == 0);
        call(SLOTS, new byte[0]);
        assertThat(relay.node.metric("sof_grpc_subscribers")).isEqualTo(1);
    }

    @Test
    void callsBeyondTheLimitAreRefusedUntilOthersEnd() throws IOException {
        for (int i = 0; i < 3 + 32; i++) {
            call("/grpc.health.v1.Health/Watch", new byte[0]);
        }
        assertThat(call(SLOTS, new byte[0]).status()).isEqualTo("8 35 calls already");
        assertThat(relay.node.metric("sof_grpc_refused_calls_total")).isOne();

        calls.get(0).close();
        ChainNode.until(() -> {
            call(SLOTS, new byte[0]);
            return relay.node.metric("sof_grpc_subscribers") == 1;
        });
    }

    @Test
    void aPortInUseIsNamed(@TempDir Path other) {
        String taken = Addresses.format(relay.node.grpcAddress().orElseThrow());

        assertThatThrownBy(
                        () -> new ChainNode(other, chain, EmbeddedNode.builder().set("SOF_GRPC_BIND", taken)))
                .isInstanceOf(UserException.class)
                .hasMessageContainingAll("SOF_GRPC_BIND=" + taken, "in use");
    }

    private RawCall call(String method, byte[] request) throws IOException {
        calls.add(new RawCall(relay.node.grpcAddress().orElseThrow(), method, request));
        return calls.get(calls.size() - 1);
    }
}
