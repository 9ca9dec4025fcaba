package dev.shredmesh.node.feature.grpc;

import com.google.protobuf.ByteString;
import com.google.protobuf.UnsafeByteOperations;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.Reorg;
import dev.shredmesh.forkgraph.graph.SlotStatus;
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

/** Events as protobuf messages. Those made of a batch borrow its bytes, and are valid no longer than it is. */
final class Messages {
    private Messages() {}

    static Entry entry(Batch batch) {
        return Entry.newBuilder()
                .setSlot(batch.slot())
                .setEntries(borrow(batch.buffer(), batch.offset(), batch.length()))
                .build();
    }

    static TransactionEvent transaction(Batch batch, int index, TransactionView view) {
        return TransactionEvent.newBuilder()
                .setTransaction(Transaction.newBuilder()
                        .setSlot(batch.slot())
                        .setBatchStartIndex(batch.startIndex())
                        .setIndexInBatch(index)
                        .setSignature(UnsafeByteOperations.unsafeWrap(view.signature()))
                        .setData(borrow(view.buffer(), view.offset(), view.length()))
                        .setVerified(batch.isVerified())
                        .setBatchRoot(bytesOf(batch.root())))
                .build();
    }

    static TransactionEvent transactionRetraction(Retraction retraction) {
        return TransactionEvent.newBuilder()
                .setRetraction(slotRetraction(retraction).getRetraction())
                .build();
    }

    static SlotEvent slotRetraction(Retraction retraction) {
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
                .setStatus(
                        switch (status.status()) {
                            case PROCESSED -> Status.STATUS_PROCESSED;
                            case CONFIRMED -> Status.STATUS_CONFIRMED;
                            case FINALIZED -> Status.STATUS_FINALIZED;
                            case ORPHANED -> Status.STATUS_ORPHANED;
                        })
                .setEvidence(
                        switch (status.evidence()) {
                            case SHREDS -> Evidence.EVIDENCE_SHREDS;
                            case DEPTH -> Evidence.EVIDENCE_DEPTH;
                            case FOOTER -> Evidence.EVIDENCE_FOOTER;
                            case CERTIFICATE -> Evidence.EVIDENCE_CERTIFICATE;
                        });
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
