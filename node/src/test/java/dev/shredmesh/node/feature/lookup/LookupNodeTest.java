package dev.shredmesh.node.feature.lookup;

import static dev.shredmesh.node.feature.lookup.LookupTest.key;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.ByteString;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.feature.grpc.yellowstone.Blocks;
import dev.shredmesh.node.feature.grpc.yellowstone.GeyserClient;
import dev.shredmesh.node.feature.lookup.Transactions.Lookup;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.grpc.v1.StreamGrpc;
import dev.shredmesh.node.grpc.v1.SubscribeTransactionsRequest;
import dev.shredmesh.node.grpc.v1.TransactionEvent;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What clients and plugins see of lookup tables, in a node whose RPC server knows one table and nothing else. */
@Tag("slow")
class LookupNodeTest {
    private static final Pubkey HIDDEN = key(10);
    private static final String UNRESOLVED = "sof_grpc_unresolved_transactions_total";

    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(5, 4).withoutForks());
    private HttpServer rpc;
    private long slot = 1000;

    @TempDir
    Path dir;

    @BeforeEach
    void startRpc() throws IOException {
        rpc = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        rpc.createContext("/", LookupNodeTest::answer);
        rpc.start();
    }

    @AfterEach
    void stopRpc() {
        rpc.stop(0);
    }

    @Test
    void nothingIsResolvedBeforeTheFirstFilterAndThenAMissIsMarkedAndCounted() throws IOException {
        try (ChainNode relay = start(EmbeddedNode.builder().set("SOF_GRPC_BIND", "127.0.0.1:0"));
                GeyserClient client = new GeyserClient(relay.node.grpcAddress().orElseThrow())) {
            var slots = client.subscribe("slots { key: 's' value {} }");
            send(relay, 0);
            slots.until(SubscribeUpdate::hasSlot);
            assertThat(relay.node.metric("sof_lookup_resolutions_total")).isZero();
            assertThat(relay.node.metric(UNRESOLVED)).isZero();

            var filtered = client.subscribe("transactions { key: 'a' value { account_include: '" + HIDDEN + "' } }");
            Iterator<TransactionEvent> ours = StreamGrpc.newBlockingStub(client.channel())
                    .withDeadlineAfter(NodeProcess.PATIENCE)
                    .subscribeTransactions(SubscribeTransactionsRequest.getDefaultInstance());
            ChainNode.until(() -> relay.node.metric("sof_grpc_subscribers", "stream", "transactions") == 1);
            send(relay, 1);
            assertThat(ours.next().getTransaction().getLookupsUnresolved()).isTrue();
            assertThat(relay.node.metric(UNRESOLVED)).isOne();

            awaitTable(relay);
            send(relay, 0);
            var resolved = ours.next().getTransaction();
            assertThat(resolved.getLookupsUnresolved()).isFalse();
            assertThat(resolved.getLoadedWritableAddressesList())
                    .containsExactly(ByteString.copyFrom(HIDDEN.toBytes()));
            assertThat(filtered.until(SubscribeUpdate::hasTransaction))
                    .last()
                    .returns(1002L, update -> update.getTransaction().getSlot());
            assertThat(relay.node.metric(UNRESOLVED)).isOne();
        }
    }

    @Test
    void aPluginThatAsksHasTheTableFetched() throws IOException {
        List<String> seen = new CopyOnWriteArrayList<>();
        Plugin plugin = new Plugin() {
            private final LoadedAddresses loaded = new LoadedAddresses();
            private LookupTables tables;

            @Override
            public void onLookupTables(LookupTables tables) {
                this.tables = tables;
            }

            @Override
            public void onTransaction(Batch batch, int index, TransactionView transaction) {
                seen.add(tables.resolve(transaction, loaded) ? loaded.key(0).toString() : "unresolved");
            }
        };
        try (ChainNode relay = start(EmbeddedNode.builder().plugin("asker", plugin))) {
            send(relay, 0);
            awaitTable(relay);
            send(relay, 0);
            ChainNode.until(() -> seen.size() == 2);
        }

        assertThat(seen).containsExactly("unresolved", HIDDEN.toString());
    }

    private ChainNode start(EmbeddedNode.Builder builder) throws IOException {
        return new ChainNode(
                dir,
                chain,
                builder.set(
                        "SOF_RPC_URL", "http://127.0.0.1:" + rpc.getAddress().getPort()));
    }

    /** A block of one transaction, which loads that address of the table. Only address 0 exists. */
    private void send(ChainNode relay, int address) {
        Lookup lookup = new Lookup(key(201), List.of(address), List.of());
        byte[] transaction =
                Transactions.of(Identity.generate(), new byte[32], List.of(key(99)), 1, List.of(), new byte[0], lookup);
        ByteBuffer batch = ByteBuffer.allocate(56 + transaction.length).order(ByteOrder.LITTLE_ENDIAN);
        batch.putLong(1).putLong(1).put(new byte[32]).putLong(1).put(transaction);
        relay.send(Blocks.dataOf(
                new Shredder(chain.signerOf(slot), 1, slot, slot - 1, new byte[32]).shred(batch.array(), 0, true)));
        slot++;
    }

    private static void awaitTable(ChainNode relay) {
        ChainNode.until(() -> relay.node.metric("sof_lookup_fetched_total", "answer", "table") > 0);
    }

    private static void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            String method = Json.MAPPER
                    .readTree(exchange.getRequestBody())
                    .path("method")
                    .asText();
            byte[] reply = Json.MAPPER.writeValueAsBytes(
                    method.equals("getMultipleAccounts")
                            ? Map.of("result", Map.of("value", List.of(LookupTest.account(List.of(10)))))
                            : Map.of("error", Map.of("code", -32601, "message", "Method not found")));
            exchange.sendResponseHeaders(200, reply.length);
            exchange.getResponseBody().write(reply);
        }
    }
}
