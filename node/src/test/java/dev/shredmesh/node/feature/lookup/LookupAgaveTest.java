package dev.shredmesh.node.feature.lookup;

import static java.nio.ByteOrder.LITTLE_ENDIAN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.google.protobuf.ByteString;
import dev.shredmesh.node.feature.grpc.yellowstone.GeyserClient;
import dev.shredmesh.node.feature.lookup.Transactions.Lookup;
import dev.shredmesh.node.fixture.NodeProcess;
import dev.shredmesh.node.fixture.agave.AgaveCluster;
import dev.shredmesh.node.fixture.agave.OnAgave;
import dev.shredmesh.node.fixture.agave.Shape;
import dev.shredmesh.node.fixture.agave.Sidecar;
import dev.shredmesh.node.grpc.v1.StreamGrpc;
import dev.shredmesh.node.grpc.v1.SubscribeTransactionsRequest;
import dev.shredmesh.node.grpc.v1.TransactionEvent;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateTransactionInfo;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Identity;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import net.i2p.crypto.eddsa.math.GroupElement;
import net.i2p.crypto.eddsa.spec.EdDSANamedCurveTable;
import org.junit.jupiter.api.Test;

@OnAgave(Shape.ONE_ALPENGLOW)
class LookupAgaveTest {
    private static final Pubkey PROGRAM = Pubkey.parse(Table.PROGRAM);
    private static final Pubkey SYSTEM = Pubkey.of(new byte[Pubkey.LENGTH]);

    @Test
    void aTransactionThroughANewTableIsMatchedByAKeyThatOnlyTheTableHolds(AgaveCluster cluster) {
        int port = NodeProcess.freePort();
        Sidecar node = cluster.join(Map.of("SOF_GRPC_BIND", "127.0.0.1:" + port));
        Pubkey hidden = Identity.generate().pubkey();
        cluster.inside(() -> {
            try (GeyserClient client =
                    new GeyserClient(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))) {
                var yellowstone =
                        client.subscribe("transactions { key: 'pool' value { account_include: '" + hidden + "' } }");
                Iterator<TransactionEvent> ours = StreamGrpc.newBlockingStub(client.channel())
                        .withDeadlineAfter(AgaveCluster.PATIENCE)
                        .subscribeTransactions(SubscribeTransactionsRequest.newBuilder()
                                .addAccountKeys(hidden.toString())
                                .setEarly(true)
                                .build());
                Pubkey table = makeTable(cluster, hidden);
                await().atMost(AgaveCluster.PATIENCE)
                        .until(() -> node.metric("sof_lookup_cache_bytes") == new Table(hidden.toBytes()).heapBytes());

                byte[] transfer = data(12).putInt(2).putLong(1_000_000).array();
                String signature = send(
                        cluster, List.of(SYSTEM), 1, List.of(0, 2), transfer, new Lookup(table, List.of(0), List.of()));

                List<SubscribeUpdate> updates = yellowstone.until(SubscribeUpdate::hasTransaction);
                SubscribeUpdateTransactionInfo info =
                        updates.get(updates.size() - 1).getTransaction().getTransaction();
                assertThat(Base58.encode(info.getSignature().toByteArray())).isEqualTo(signature);
                assertThat(info.getMeta().getLoadedWritableAddressesList())
                        .containsExactly(ByteString.copyFrom(hidden.toBytes()));
                assertThat(ours.next().getTransaction().getLoadedWritableAddressesList())
                        .isEqualTo(info.getMeta().getLoadedWritableAddressesList());
                assertThat(cluster.rpc("getBalance", hidden.toString(), Map.of("commitment", "confirmed"))
                                .path("value")
                                .asLong())
                        .isEqualTo(1_000_000);
                return table;
            }
        });
    }

    private static Pubkey makeTable(AgaveCluster cluster, Pubkey address) {
        long slot = cluster.first().slot("confirmed");
        int bump = 255;
        while (isOnCurve(derive(cluster, slot, bump))) {
            bump--;
        }
        Pubkey table = Pubkey.of(derive(cluster, slot, bump));
        List<Pubkey> keys = List.of(table, SYSTEM, PROGRAM);
        send(
                cluster,
                keys,
                2,
                List.of(1, 0, 0, 2),
                data(13).putInt(0).putLong(slot).put((byte) bump).array());
        send(
                cluster,
                keys,
                2,
                List.of(1, 0, 0, 2),
                data(44).putInt(2).putLong(1).put(address.toBytes()).array());
        cluster.awaitSlots(1);
        return table;
    }

    private static String send(
            AgaveCluster cluster,
            List<Pubkey> keys,
            int readonly,
            List<Integer> accounts,
            byte[] data,
            Lookup... lookups) {
        String signature = cluster.send(
                Transactions.of(cluster.payer(), cluster.blockhash(), keys, readonly, accounts, data, lookups));
        cluster.awaitFinalized(signature);
        return signature;
    }

    /** A program's address, which no key can sign for. */
    private static byte[] derive(AgaveCluster cluster, long slot, int bump) {
        return Sha256.newDigest()
                .digest(data(32 + 8 + 1 + 32 + 21)
                        .put(cluster.payer().pubkey().toBytes())
                        .putLong(slot)
                        .put((byte) bump)
                        .put(PROGRAM.toBytes())
                        .put("ProgramDerivedAddress".getBytes(StandardCharsets.US_ASCII))
                        .array());
    }

    private static boolean isOnCurve(byte[] point) {
        try {
            return new GroupElement(EdDSANamedCurveTable.ED_25519_CURVE_SPEC.getCurve(), point).isOnCurve();
        } catch (IllegalArgumentException e) {
            return false;
        }
    }

    private static ByteBuffer data(int length) {
        return ByteBuffer.allocate(length).order(LITTLE_ENDIAN);
    }
}
