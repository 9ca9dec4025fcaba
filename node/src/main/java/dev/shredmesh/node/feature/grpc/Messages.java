package dev.shredmesh.node.feature.grpc;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.node.feature.grpc.filter.ResolvedTransaction;
import dev.shredmesh.node.grpc.jito.Entry;
import dev.shredmesh.node.grpc.v1.Evidence;
import dev.shredmesh.node.grpc.v1.SlotEvent;
import dev.shredmesh.node.grpc.v1.Status;
import dev.shredmesh.node.grpc.v1.Transaction;
import dev.shredmesh.node.grpc.v1.TransactionEvent;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.TransactionView;
import org.agrona.DirectBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Events as protobuf messages. Those made of a batch borrow its bytes, and are valid no longer than it is. Enum values
 * are matched by name, and a test holds that each has its match.
 */
final class Messages {
    private Messages() {}

    static Entry entry(Batch batch) {
        return Entry.newBuilder()
                .setSlot(batch.slot())
                .setEntries(borrow(batch.buffer(), batch.offset(), batch.length()))
                .build();
    }

    static TransactionEvent transaction(Batch batch, int index, ResolvedTransaction transaction) {
        return TransactionEvent.newBuilder()
                .setTransaction(content(transaction)
                        .setSlot(batch.slot())
                        .setBatchStartIndex(batch.startIndex())
                        .setIndexInBatch(index)
                        .setVerified(batch.isVerified())
                        .setBatchRoot(bytesOf(batch.root())))
                .build();
    }

    static TransactionEvent earlyTransaction(BatchPrefix batch, int index, ResolvedTransaction transaction) {
        return TransactionEvent.newBuilder()
                .setTransaction(content(transaction)
                        .setSlot(batch.slot())
                        .setBatchStartIndex(batch.startIndex())
                        .setIndexInBatch(index)
                        .setVerified(batch.isVerified())
                        .setBatchSerial(batch.serial()))
                .build();
    }

    static TransactionEvent earlyRetraction(EarlyRetraction retraction) {
        TransactionEvent.Builder event = TransactionEvent.newBuilder();
        event.getEarlyRetractionBuilder()
                .setSlot(retraction.slot())
                .setBatchStartIndex(retraction.startIndex())
                .setBatchSerial(retraction.serial())
                .setCause(dev.shredmesh.node.grpc.v1.EarlyRetraction.Cause.valueOf("CAUSE_" + retraction.cause()));
        return event.build();
    }

    static SlotEvent blockEnd(BlockEnd end) {
        SlotEvent.Builder event = SlotEvent.newBuilder();
        event.getBlockEndBuilder()
                .setBlock(block(end.block()))
                .setOutcome(dev.shredmesh.node.grpc.v1.BlockEnd.Outcome.valueOf("OUTCOME_" + end.outcome()));
        return event.build();
    }

    static SlotEvent gap(Gap gap) {
        SlotEvent.Builder event = SlotEvent.newBuilder();
        event.getGapBuilder()
                .setSlot(gap.lowestSlot())
                .setCause(dev.shredmesh.node.grpc.v1.Gap.Cause.valueOf("CAUSE_" + gap.cause()));
        return event.build();
    }

    static SlotEvent retraction(Retraction retraction) {
        SlotEvent.Builder event = SlotEvent.newBuilder();
        event.getRetractionBuilder()
                .setSlot(retraction.slot())
                .setBeforeIndex(retraction.beforeIndex())
                .setNewParent(block(new Block(
                        retraction.newParent().slot(), retraction.newParent().id())));
        return event.build();
    }

    static SlotEvent status(SlotStatus status) {
        SlotEvent.Builder event = SlotEvent.newBuilder();
        event.getStatusBuilder()
                .setBlock(block(status.block()))
                .setWitnessSlot(status.witnessSlot())
                .setStatus(Status.valueOf("STATUS_" + status.status()))
                .setEvidence(Evidence.valueOf("EVIDENCE_" + status.evidence()));
        status.parentSlot().ifPresent(event.getStatusBuilder()::setParentSlot);
        return event.build();
    }

    static SlotEvent reorg(Reorg reorg) {
        SlotEvent.Builder event = SlotEvent.newBuilder();
        event.getReorgBuilder()
                .addAllDetached(reorg.detached().stream().map(Messages::block).toList())
                .addAllAttached(reorg.attached().stream().map(Messages::block).toList());
        if (reorg.commonAncestor() != null) {
            event.getReorgBuilder().setCommonAncestor(block(reorg.commonAncestor()));
        }
        return event.build();
    }

    private static Transaction.Builder content(ResolvedTransaction transaction) {
        TransactionView view = transaction.view();
        Transaction.Builder message = Transaction.newBuilder()
                .setSignature(UnsafeByteOperations.unsafeWrap(view.signature()))
                .setData(borrow(view.buffer(), view.offset(), view.length()))
                .setLookupsUnresolved(!transaction.isResolved());
        LoadedAddresses loaded = transaction.loaded();
        for (int i = 0; i < loaded.count(); i++) {
            ByteString address = UnsafeByteOperations.unsafeWrap(loaded.key(i).toBytes());
            if (i < loaded.writableCount()) {
                message.addLoadedWritableAddresses(address);
            } else {
                message.addLoadedReadonlyAddresses(address);
            }
        }
        return message;
    }

    private static dev.shredmesh.node.grpc.v1.Block block(Block block) {
        return dev.shredmesh.node.grpc.v1.Block.newBuilder()
                .setSlot(block.slot())
                .setId(bytesOf(block.id()))
                .build();
    }

    private static ByteString bytesOf(@Nullable BlockId id) {
        return id == null ? ByteString.EMPTY : UnsafeByteOperations.unsafeWrap(id.toBytes());
    }

    /** From a plugin's queue, which lies in a direct byte buffer. */
    private static ByteString borrow(DirectBuffer buffer, int offset, int length) {
        return UnsafeByteOperations.unsafeWrap(buffer.byteBuffer().slice(buffer.wrapAdjustment() + offset, length));
    }
}
