package dev.shredmesh.node.feature.grpc.yellowstone;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.node.fixture.ChainNode;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.CommitmentLevel;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.GetSlotRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.PingRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SlotStatus;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeReplayInfoRequest;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateDeshred;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateDeshredUpdateParent;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;

/** The tests share one node, and go on along one chain. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class YellowstoneTest {
    static final String ALL = "transactions { key: 'all' value {} } slots { key: 'slots' value {} } ";

    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(3, 4).withoutForks());
    private ChainNode relay;
    private GeyserClient client;

    @BeforeAll
    void start(@TempDir Path dir) throws IOException {
        relay = new ChainNode(
                dir,
                chain,
                EmbeddedNode.builder().set("SOF_GRPC_BIND", "127.0.0.1:0").set("SOF_GRPC_MAX_KEYS", "5"));
        client = new GeyserClient(relay.node.grpcAddress().orElseThrow());
    }

    @AfterAll
    void stop() {
        client.close();
        relay.close();
    }

    @Test
    void aRequestReplacesTheFiltersAndAPingOrAHalfCloseDoesNot() {
        Pubkey program = chain.programs().get(0);
        var call = client.subscribe(ALL);
        call.write("transactions { key: '' value { account_include: '" + program + "' } } slots { key: 's' value {} }"
                + " transactions { key: 'b' value { account_required: '" + program + "' failed: false } }");
        call.write("ping { id: -7 } " + ALL).halfClose();
        assertThat(call.until(SubscribeUpdate::hasPong))
                .last()
                .extracting(update -> update.getPong().getId())
                .isEqualTo(-7);
        List<SyntheticBlock> blocks = send(2);

        List<SubscribeUpdate> updates = call.until(isProcessed(blocks.get(1)));
        assertThat(signatures(updates))
                .isNotEmpty()
                .isEqualTo(blocks.stream()
                        .flatMap(block -> Blocks.transactionsOf(block).stream())
                        .filter(view -> view.hasKey(program))
                        .map(view -> ByteString.copyFrom(view.signature()))
                        .toList());
        assertThat(updates).allMatch(update -> update.getCreatedAt().getSeconds() > 0);
        assertThat(updates.stream().filter(SubscribeUpdate::hasTransaction))
                .allSatisfy(update -> assertThat(update.getFiltersList()).containsExactlyInAnyOrder("", "b"));
    }

    @Test
    void theDeshredStreamHasEachTransactionWithItsShreds() {
        var call = client.subscribeDeshred(
                "deshred_transactions { key: 'a' value { vote: false } } slots { key: 's' value {} }");
        SyntheticBlock block = send(1).get(0);

        assertThat(call.until(update -> update.getSlot().getSlot() == block.slot()).stream()
                        .filter(SubscribeUpdateDeshred::hasDeshredTransaction)
                        .map(update -> update.getDeshredTransaction().getTransaction()))
                .allMatch(info -> info.getCompletedDataSetStartingShredIndex() == 32
                        && info.getCompletedDataSetEndingShredIndexExclusive() == 64)
                .extracting(info -> info.getSignature())
                .isEqualTo(Blocks.signaturesOf(List.of(block)));
    }

    @Test
    void theDeshredStreamTellsOfAnUpdateParent(@TempDir Path dir) throws IOException {
        SyntheticChain other = new SyntheticChain(ChainShape.of(3, 4));
        BlockId id = new BlockId(1, 2, 3, 4);
        Shredder shredder = new Shredder(other.signerOf(1004), 1, 1004, 1003, new byte[32]);
        try (ChainNode own = new ChainNode(dir, other, EmbeddedNode.builder().set("SOF_GRPC_BIND", "127.0.0.1:0"));
                GeyserClient asker = new GeyserClient(own.node.grpcAddress().orElseThrow())) {
            var call = asker.subscribeDeshred("deshred_transactions { key: 'a' value { include_update_parent: true } }"
                    + " deshred_transactions { key: 'b' value {} }");
            own.send(Blocks.dataOf(shredder.shred(Markers.header(new BlockRef(1003, id)), 0, false)));
            own.send(Blocks.dataOf(shredder.shred(Markers.updateParent(new BlockRef(1000, id)), 0, false)));

            List<SubscribeUpdateDeshred> updates = call.until(SubscribeUpdateDeshred::hasDeshredUpdateParent);
            SubscribeUpdateDeshred last = updates.get(updates.size() - 1);
            assertThat(last.getFiltersList()).containsExactly("a");
            assertThat(last.getDeshredUpdateParent())
                    .isEqualTo(SubscribeUpdateDeshredUpdateParent.newBuilder()
                            .setSlot(1004)
                            .setUpdateParentFecSetIndex(32)
                            .setParentSlot(1000)
                            .setParentBlockId(ByteString.copyFrom(id.toBytes()))
                            .build());
        }
    }

    @Test
    void aReplayJoinsTheLiveStreamWithNoGapAndNoRepeat() {
        List<SyntheticBlock> blocks = new ArrayList<>(send(4).subList(1, 4));
        var call = client.open().write(ALL + "from_slot: " + blocks.get(0).slot());
        blocks.addAll(send(4));

        assertThat(signatures(call.until(isProcessed(blocks.get(6))))).isEqualTo(Blocks.signaturesOf(blocks));
        assertThat(client.ask()
                        .subscribeReplayInfo(SubscribeReplayInfoRequest.getDefaultInstance())
                        .getFirstAvailable())
                .isEqualTo(1000);
        assertThat(client.open().write(ALL + "from_slot: 999").status())
                .isEqualTo("OUT_OF_RANGE from_slot 999 is not held: the first available is 1000");
        assertThat(client.ask().getSlot(GetSlotRequest.getDefaultInstance()).getSlot())
                .isEqualTo(blocks.get(6).slot());
        call.until(update -> update.getSlot().getStatus() == SlotStatus.SLOT_FINALIZED);
        assertThat(client.ask()
                        .getSlot(GetSlotRequest.newBuilder()
                                .setCommitment(CommitmentLevel.FINALIZED)
                                .build())
                        .getSlot())
                .isBetween(1000L, blocks.get(5).slot());
    }

    @Test
    void whatCannotBeServedEndsTheStreamForGoodAndIsNamed() {
        assertThat(client.open().write("accounts { key: 'a' value {} }").status())
                .startsWith("INVALID_ARGUMENT accounts cannot be served");
        String sixKeys = ("account_exclude: '" + chain.programs().get(0) + "' ").repeat(6);
        assertThat(client.open()
                        .write("transactions { key: 'a' value { " + sixKeys + "} }")
                        .status())
                .startsWith("RESOURCE_EXHAUSTED")
                .contains("SOF_GRPC_MAX_KEYS");
        assertThatThrownBy(() -> client.ask()
                        .getSlot(GetSlotRequest.newBuilder()
                                .setCommitmentValue(9)
                                .build()))
                .hasMessageContaining("INVALID_ARGUMENT: commitment 9");
        assertThat(client.ask()
                        .ping(PingRequest.newBuilder().setCount(5).build())
                        .getCount())
                .isEqualTo(5);
    }

    static Predicate<SubscribeUpdate> isProcessed(SyntheticBlock block) {
        return update ->
                update.getSlot().getSlot() == block.slot() && update.getSlot().getStatus() == SlotStatus.SLOT_PROCESSED;
    }

    static List<ByteString> signatures(List<SubscribeUpdate> updates) {
        return updates.stream()
                .filter(SubscribeUpdate::hasTransaction)
                .map(update -> update.getTransaction().getTransaction().getSignature())
                .toList();
    }

    private List<SyntheticBlock> send(int count) {
        List<SyntheticBlock> blocks = chain.next(count);
        relay.sendBlocks(blocks);
        return blocks;
    }
}
