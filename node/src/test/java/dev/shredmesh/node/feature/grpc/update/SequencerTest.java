package dev.shredmesh.node.feature.grpc.update;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.protobuf.InvalidProtocolBufferException;
import dev.shredmesh.forkgraph.graph.ForkSettings;
import dev.shredmesh.forkgraph.pipeline.DirectDelivery;
import dev.shredmesh.forkgraph.pipeline.Pipeline;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.node.feature.grpc.yellowstone.Blocks;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdate;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateBlockFooter;
import dev.shredmesh.node.grpc.yellowstone.GeyserProto.SubscribeUpdateTransactionInfo;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.fixture.DevnetBlock;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.metric.Counter;
import dev.shredmesh.wire.shred.AdmittedShred;
import dev.shredmesh.wire.shred.MerkleHasher;
import dev.shredmesh.wire.shred.MerkleTree;
import dev.shredmesh.wire.shred.Shredder;
import dev.shredmesh.wire.shred.SignedSet;
import dev.shredmesh.wire.synthetic.ChainShape;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticBlock;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.agrona.concurrent.UnsafeBuffer;
import org.junit.jupiter.api.Test;

class SequencerTest {
    private final SyntheticChain chain = new SyntheticChain(ChainShape.of(9, 4).withoutForks());
    private final List<SubscribeUpdate> updates = new ArrayList<>();
    private final Rendering rendering = new Rendering();
    private final Sequencer sequencer = new Sequencer(() -> 1_500_000_000, this::take);
    private final Pipeline pipeline = DirectDelivery.to(sequencer, ForkSettings.DEFAULT, chain, 0);
    private long nowNs;

    @Test
    void inAnyOrderOfArrivalASlotsUpdatesKeepTheirOrder() {
        List<SyntheticBlock> blocks = chain.next(10);
        List<byte[]> shreds = new ArrayList<>(
                blocks.stream().flatMap(block -> block.dataShreds().stream()).toList());
        Collections.shuffle(shreds, new Random(1));
        feed(shreds);
        passSeconds(4);

        for (SyntheticBlock block : blocks) {
            assertThat(story(block.slot()))
                    .matches(
                            "FIRST_SHRED_RECEIVED CREATED_BANK( T| E)+ COMPLETED F F M PROCESSED( M CONFIRMED( M FINALIZED)?)?");
            assertThat(transactions(block.slot())
                            .sorted(Comparator.comparing(SubscribeUpdateTransactionInfo::getIndex)))
                    .extracting(SubscribeUpdateTransactionInfo::getSignature)
                    .isEqualTo(Blocks.signaturesOf(List.of(block)));
            long entries = 0;
            long transactions = 0;
            for (SubscribeUpdate update : updates) {
                if (update.getEntry().getSlot() == block.slot()) {
                    assertThat(update.getEntry().getIndex()).isEqualTo(entries++);
                    assertThat(update.getEntry().getStartingTransactionIndex()).isEqualTo(transactions);
                    transactions += update.getEntry().getExecutedTransactionCount();
                } else if (update.getBlockMeta().getSlot() == block.slot()) {
                    assertThat(update.getBlockMeta().getEntriesCount()).isEqualTo(entries);
                    assertThat(update.getBlockMeta().getExecutedTransactionCount())
                            .isEqualTo(block.signatures().size());
                    assertThat(update.getBlockMeta().getParentSlot()).isEqualTo(block.parentSlot());
                }
            }
        }
        assertThat(story(1000)).endsWith("FINALIZED");
    }

    @Test
    void whenFinalityOvertakesRepairItsSlotWaitsAndLaterSlotsWaitBriefly() {
        List<SyntheticBlock> blocks = chain.next(20);
        List<byte[]> late = blocks.get(2).sets().get(1).data();
        feed(blocks.stream()
                .flatMap(block -> block.dataShreds().stream())
                .filter(shred -> !late.contains(shred))
                .toList());

        assertThat(story(1002)).isEqualTo("FIRST_SHRED_RECEIVED CREATED_BANK");
        assertThat(story(1004)).endsWith("PROCESSED");
        passSeconds(4);
        assertThat(story(1004)).endsWith("FINALIZED");
        assertThat(story(1002)).isEqualTo("FIRST_SHRED_RECEIVED CREATED_BANK");

        feed(late);
        assertThat(story(1002))
                .matches(
                        "FIRST_SHRED_RECEIVED CREATED_BANK( T)+( E)+ COMPLETED F F M PROCESSED M CONFIRMED M FINALIZED");
    }

    @Test
    void anUpdateParentStartsANewBankWithTheTransactionsThatOvertookIt() {
        List<SyntheticBlock> source = chain.next(2);
        BlockId id = source.get(0).id();
        Shredder shredder = new Shredder(chain.signerOf(1004), 1, 1004, 1003, new byte[32]);
        feed(Blocks.dataOf(shredder.shred(Markers.header(new BlockRef(1003, id)), 0, false)));
        feed(Blocks.dataOf(shredder.shred(source.get(0).entryBatches().get(0), 0, false)));
        List<byte[]> marker = Blocks.dataOf(shredder.shred(Markers.updateParent(new BlockRef(1000, id)), 0, false));
        feed(marker.subList(1, 32));
        feed(Blocks.dataOf(shredder.shred(source.get(1).entryBatches().get(0), 0, false)));
        feed(marker.subList(0, 1));
        feed(Blocks.dataOf(shredder.shred(Markers.footer(null), 0, false)));
        feed(Blocks.dataOf(shredder.shred(Markers.finalTick(), 0, true)));

        assertThat(story(1004))
                .matches("\\w+ CREATED_BANK( T)+( E)+( T)+ U CREATED_BANK( T)+( E)+ COMPLETED F F M PROCESSED");
        SubscribeUpdate last = updates.get(updates.size() - 1);
        assertThat(last.getSlot().getParent()).isEqualTo(1000);
        assertThat(updates.stream()
                        .filter(update -> update.getTransaction().getBankId()
                                == last.getSlot().getBankId()))
                .extracting(update -> update.getTransaction().getTransaction().getSignature())
                .isEqualTo(Blocks.signaturesOf(source.subList(1, 2)));
        assertThat(updates.stream()
                        .filter(SubscribeUpdate::hasEntryUpdateParent)
                        .findFirst()
                        .orElseThrow()
                        .getEntryUpdateParent()
                        .getClearedBankId())
                .isEqualTo(updates.get(1).getSlot().getBankId());
    }

    @Test
    void whatOvertakesAHoleIsKeptWithinOneBudgetForAllSlots() {
        Counter refusals = new Counter();
        Overtakers.Budget budget = new Overtakers.Budget(refusals);
        Overtakers first = new Overtakers(budget);
        Overtakers second = new Overtakers(budget);
        List<Update> one = new ArrayList<>();
        new Sequencer(() -> 0, update -> one.add(update.copy())).onSlotStart(new SlotStart(1004, 1003, 0));
        int fit = Overtakers.Budget.BYTES / one.get(0).length();

        for (int i = 0; i < fit; i++) {
            first.add(one.get(0));
        }
        second.add(one.get(0));
        assertThat(first.isWhole()).isTrue();
        assertThat(second.isWhole()).isFalse();
        assertThat(refusals.get()).isOne();

        first.removeIf(any -> true);
        second.add(one.get(0));
        assertThat(second.copies()).hasSize(1);
    }

    @Test
    void aBlockThatWasGivenUpAndThenComesRepeatsNoTransaction() {
        List<SyntheticBlock> blocks = chain.next(12);
        byte[] late = blocks.get(2).sets().get(1).data().get(20);
        blocks.forEach(block ->
                feed(block.dataShreds().stream().filter(shred -> shred != late).toList()));
        passPatience();
        assertThat(story(1002)).matches("\\w+ CREATED_BANK( T)+ PROCESSED CONFIRMED FINALIZED");

        feed(List.of(late));

        assertThat(transactions(1002))
                .extracting(SubscribeUpdateTransactionInfo::getSignature)
                .isEqualTo(Blocks.signaturesOf(blocks.subList(2, 3)));
        assertThat(transactions(1002).map(SubscribeUpdateTransactionInfo::getIndex))
                .isSorted()
                .doesNotHaveDuplicates();
    }

    @Test
    void aRivalOfABatchThatWasGivenUpLosesNoTransaction() {
        List<SyntheticBlock> blocks = chain.next(12);
        feed(rivalOf(blocks.get(2), blocks.get(0)).subList(0, 32 + 20));
        blocks.stream().filter(block -> block.slot() != 1002).forEach(block -> feed(block.dataShreds()));
        passPatience();
        long ofRival = transactions(1002).count();

        feed(blocks.get(2).dataShreds());

        assertThat(ofRival).isPositive();
        assertThat(transactions(1002).skip(ofRival))
                .extracting(SubscribeUpdateTransactionInfo::getSignature)
                .isEqualTo(Blocks.signaturesOf(blocks.subList(2, 3)));
        assertThat(transactions(1002).map(SubscribeUpdateTransactionInfo::getIndex))
                .doesNotHaveDuplicates();
    }

    @Test
    void aSecondVersionThatIsFinalizedHasItsOwnIndexesAndNotTheMetadataOfTheFirst() {
        List<SyntheticBlock> blocks = chain.next(12);
        blocks.subList(0, 2).forEach(block -> feed(block.dataShreds()));
        feed(rivalOf(blocks.get(2), blocks.get(0)));
        blocks.subList(3, 12).forEach(block -> feed(block.dataShreds()));
        feed(blocks.get(2).dataShreds());
        passSeconds(4);

        assertThat(story(1002))
                .matches("\\w+ CREATED_BANK( T)+( E)+ COMPLETED F F M PROCESSED( T)+ CONFIRMED FINALIZED");
        assertThat(transactions(1002).map(SubscribeUpdateTransactionInfo::getIndex))
                .hasSize(Blocks.signaturesOf(List.of(blocks.get(0), blocks.get(2)))
                        .size())
                .doesNotHaveDuplicates();
    }

    @Test
    void aBlockThatCannotBeDecodedIsDead() {
        byte[] cutShort = Arrays.copyOf(chain.next().entryBatches().get(0), 3000);
        feed(Blocks.dataOf(new Shredder(chain.signerOf(1004), 1, 1004, 1003, new byte[32]).shred(cutShort, 0, true)));

        assertThat(story(1004)).matches("FIRST_SHRED_RECEIVED CREATED_BANK( T)* DEAD");
    }

    @Test
    void aRealFootersCertificatesTakeUpAllOfIt() throws InvalidProtocolBufferException {
        byte[] marker = DevnetBlock.footer();
        Marker.Footer known = (Marker.Footer) Marker.read(new UnsafeBuffer(marker), 0, marker.length);

        SubscribeUpdateBlockFooter footer = SubscribeUpdateBlockFooter.parseFrom(
                new Footer(marker).writeTo(new ProtoWriter(), true).toBytes());

        assertThat(Base58.encode(footer.getBankHash().toByteArray())).isEqualTo(known.bankHash());
        assertThat(footer.getBlockFinalCert().getSlot())
                .isEqualTo(known.finality().block().slot());
        assertThat(footer.getNotarRewardCert().getSlot()).isEqualTo(DevnetBlock.SLOT - 8);
        assertThat(marker)
                .endsWith(footer.getNotarRewardCert()
                        .getAggregate()
                        .getSignerBitmap()
                        .toByteArray());
    }

    private void take(Update update) {
        if (update.topic().isIn(Dialect.SUBSCRIBE)) {
            try {
                updates.add(SubscribeUpdate.parseFrom(rendering
                        .wrap(update, LookupTables.NONE)
                        .in(Dialect.SUBSCRIBE)
                        .toBytes()));
            } catch (InvalidProtocolBufferException e) {
                throw new AssertionError(e);
            }
        }
    }

    private void feed(List<byte[]> shreds) {
        AdmittedShred admitted = new AdmittedShred().mark(false, true);
        MerkleTree tree = new MerkleTree();
        MerkleHasher hasher = new MerkleHasher();
        for (byte[] shred : shreds) {
            tree.resetTo(admitted.shred().wrap(new UnsafeBuffer(shred), 0), hasher);
            System.arraycopy(tree.root(), 0, admitted.root(), 0, MerkleTree.ROOT_LENGTH);
            pipeline.onShred(admitted);
            pipeline.settle(nowNs);
        }
    }

    /** Another version of a block, with the entries of the second. */
    private List<byte[]> rivalOf(SyntheticBlock block, SyntheticBlock source) {
        Shredder shredder =
                new Shredder(chain.signerOf(block.slot()), 1, block.slot(), block.parentSlot(), new byte[32]);
        List<SignedSet> sets = new ArrayList<>(
                shredder.shred(Markers.header(new BlockRef(block.parentSlot(), source.id())), 0, false));
        sets.addAll(shredder.shred(source.entryBatches().get(0), 0, false));
        sets.addAll(shredder.shred(Markers.footer(null), 0, false));
        sets.addAll(shredder.shred(Markers.finalTick(), 0, true));
        return Blocks.dataOf(sets);
    }

    private void passPatience() {
        for (long second = 0; second < Pipeline.Limits.DEFAULT.patience().toSeconds() + 3; second++) {
            nowNs += 1_000_000_000;
            pipeline.settle(nowNs);
        }
    }

    private void passSeconds(int seconds) {
        for (int i = 0; i < seconds; i++) {
            sequencer.onSecond();
        }
    }

    private Stream<SubscribeUpdateTransactionInfo> transactions(long slot) {
        return updates.stream()
                .filter(update -> update.getTransaction().getSlot() == slot)
                .map(update -> update.getTransaction().getTransaction());
    }

    /** Statuses by name; Transaction, Entry, Footer, Metadata and UpdateParent by a letter. */
    private String story(long slot) {
        return updates.stream()
                .map(update -> switch (update.getUpdateOneofCase()) {
                    case SLOT ->
                        Map.entry(
                                update.getSlot().getSlot(),
                                update.getSlot().getStatus().name().substring("SLOT_".length()));
                    case TRANSACTION -> Map.entry(update.getTransaction().getSlot(), "T");
                    case ENTRY -> Map.entry(update.getEntry().getSlot(), "E");
                    case BLOCK_FOOTER -> Map.entry(update.getBlockFooter().getSlot(), "F");
                    case BLOCK_META -> Map.entry(update.getBlockMeta().getSlot(), "M");
                    default -> Map.entry(update.getEntryUpdateParent().getSlot(), "U");
                })
                .filter(word -> word.getKey() == slot)
                .map(Map.Entry::getValue)
                .collect(Collectors.joining(" "));
    }
}
