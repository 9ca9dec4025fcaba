package dev.shredmesh.node.feature.grpc.update;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.Block;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.shred.ShredView;
import java.util.ArrayList;
import java.util.List;
import org.agrona.BitUtil;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/**
 * The updates of one slot, in the order that Yellowstone's clients rely on: transactions as they come, entries in block
 * order, and then completion, footer, metadata and commitments. An UpdateParent starts the slot's next bank.
 */
final class Bank {
    static final long UNKNOWN = -1;

    /** Only a leader's first slot can have an UpdateParent. */
    private static final int SLOTS_PER_LEADER = 4;

    private static final int ENTRY_LENGTH = Long.BYTES + Integer.BYTES + Sha256.LENGTH;

    private final long slot;
    private final Pen pen;
    private final List<BlockId> endedIds = new ArrayList<>(1);
    private final Numbering numbering = new Numbering();
    private final Overtakers ahead;
    private @Nullable Assembly assembly = new Assembly();
    private long parentSlot = UNKNOWN;
    private int generation;
    private int entries;
    private long transactions;
    private String blockhash = "";
    private byte @Nullable [] meta;
    /** The version that ended first, which the blockhash and the metadata describe. */
    private @Nullable BlockId describedId;

    private int commitments;
    private boolean isGivenUp;

    /** What is needed only until the block ends. */
    private static final class Assembly {
        /** Whole batches that wait for an earlier one. */
        final List<Outline> waiting = new ArrayList<>();

        int nextShred;

        /** An UpdateParent came, and not all that had overtaken it could be sent again. */
        boolean lacksTransactions;

        @Nullable
        BlockId lastRoot;

        @Nullable
        Footer footer;

        @Nullable
        DirectBuffer lastEntries;
    }

    /** A batch without its transactions: for each entry, its count of hashes, its count of transactions and its hash. */
    private record Outline(
            int startShred,
            int endShred,
            BlockId previousRoot,
            BlockId root,
            boolean isLast,
            DirectBuffer entries,
            @Nullable Footer footer) {}

    Bank(long slot, Pen pen, Overtakers.Budget budget) {
        this.slot = slot;
        this.ahead = new Overtakers(budget);
        this.pen = pen;
    }

    long parentSlot() {
        return parentSlot;
    }

    /** The last entry's hash; empty until every entry has gone out. */
    String blockhash() {
        return blockhash;
    }

    boolean hasEnded(Block block) {
        return isGivenUp || (block.id() == null ? assembly == null : endedIds.contains(block.id()));
    }

    /** Its end may never come, and it is not known to be whole. */
    void giveUp() {
        isGivenUp = true;
        stopAssembling();
    }

    void start(long parentSlot) {
        this.parentSlot = parentSlot;
        status(Topic.FIRST_SHRED_RECEIVED, null);
        status(Topic.CREATED_BANK, null);
    }

    void onTransaction(BatchPrefix batch, int place, TransactionView transaction) {
        int index = numbering.indexOf(batch, place, transaction);
        if (index == Numbering.SENT_BEFORE) {
            return;
        }
        int endShred = BitUtil.align(batch.endIndex(), ShredView.DATA_PER_SET);
        Update update = pen.blank().holding(transaction, batch.startIndex(), endShred);
        pen.send(update, Topic.TRANSACTION, slot, generation, index);
        if (assembly != null && batch.startIndex() > assembly.nextShred && slot % SLOTS_PER_LEADER == 0) {
            ahead.add(update);
        }
    }

    void onEarlyRetraction(EarlyRetraction retraction) {
        numbering.onRetraction(retraction);
    }

    void onBatch(Batch batch) {
        numbering.onBatch(batch);
        EntryCursor cursor = batch.entries();
        boolean hasEntries = batch.kind() == BatchKind.ENTRIES;
        UnsafeBuffer outline = new UnsafeBuffer(new byte[hasEntries ? cursor.entryCount() * ENTRY_LENGTH : 0]);
        for (int at = 0; hasEntries && cursor.nextEntry(); at += ENTRY_LENGTH) {
            outline.putLong(at, cursor.hashCount());
            outline.putInt(at + Long.BYTES, cursor.transactionCount());
            outline.putBytes(at + ENTRY_LENGTH - Sha256.LENGTH, batch.buffer(), cursor.hashOffset(), Sha256.LENGTH);
        }
        if (assembly != null) {
            Footer footer = batch.marker() instanceof Marker.Footer ? new Footer(batch.toBytes()) : null;
            assembly.waiting.add(new Outline(
                    batch.startIndex(),
                    batch.endIndex(),
                    batch.previousRoot(),
                    batch.root(),
                    batch.isLastInSlot(),
                    outline,
                    footer));
            advance(assembly);
        }
    }

    void onRetraction(Retraction retraction) {
        parentSlot = retraction.newParent().slot();
        byte[] parentId = retraction.newParent().id().toBytes();
        send(
                Topic.ENTRY_UPDATE_PARENT,
                0,
                begin().number(2, id()).number(3, parentSlot).bytes(4, parentId));
        send(
                Topic.DESHRED_UPDATE_PARENT,
                0,
                begin().number(2, retraction.beforeIndex())
                        .number(3, parentSlot)
                        .bytes(4, parentId));
        generation = Math.min(generation + 1, Update.MAX_GENERATION);
        entries = 0;
        transactions = 0;
        status(Topic.CREATED_BANK, null);
        if (assembly != null) {
            assembly.nextShred = retraction.beforeIndex();
            assembly.lastRoot = null;
            assembly.lacksTransactions |= !ahead.isWhole();
            for (Update overtaker : ahead.copies()) {
                if (overtaker.startShred() >= retraction.beforeIndex()) {
                    pen.send(overtaker, Topic.REISSUED_TRANSACTION, slot, generation, overtaker.index());
                }
            }
        }
    }

    void onEnd(BlockEnd end, String parentBlockhash) {
        BlockId id = end.block().id();
        if (id == null) {
            isGivenUp = true;
        } else {
            endedIds.add(id);
        }
        Assembly ended = assembly;
        stopAssembling();
        if (ended == null) {
            return;
        }
        describedId = id;
        switch (end.outcome()) {
            case COMPLETE -> complete(ended, parentBlockhash);
            case UNDECODABLE -> status(Topic.DEAD, "a batch could not be decoded");
            case ABANDONED -> status(Topic.DEAD, "the leader gave the block up");
            default -> {} // The block may be sound. That it has no metadata tells that some of it is missing.
        }
    }

    /** The status is confirmed or finalized. */
    void commit(SlotStatus status) {
        if (isRival(status.block().id())) {
            meta = null;
            blockhash = "";
        }
        parentSlot = status.parentSlot().orElse(parentSlot);
        commit(status.status() == Status.FINALIZED ? Topic.FINALIZED : Topic.CONFIRMED);
    }

    private void stopAssembling() {
        assembly = null;
        ahead.removeIf(any -> true);
    }

    /** A block that ended without an id is the one named, unless that one has had an end of its own. */
    private boolean isRival(@Nullable BlockId id) {
        return id != null && (describedId == null ? endedIds.contains(id) : !describedId.equals(id));
    }

    /** Goes through every level up to this one, since the fork graph may skip some. */
    private void commit(Topic level) {
        for (; commitments <= Topic.STATUSES.indexOf(level); commitments++) {
            if (meta != null) {
                send(Topic.METAS.get(commitments), 0, pen.message().append(meta));
            }
            status(Topic.STATUSES.get(commitments), null);
        }
    }

    /** Follows one version of the block: the first to come. */
    private void advance(Assembly block) {
        for (int i = 0; i < block.waiting.size(); i++) {
            Outline batch = block.waiting.get(i);
            if (batch.startShred == block.nextShred
                    && (block.lastRoot == null || block.lastRoot.equals(batch.previousRoot))) {
                sendEntries(batch.entries);
                block.nextShred = batch.endShred;
                block.lastRoot = batch.root;
                block.footer = batch.footer == null ? block.footer : batch.footer;
                block.lastEntries = batch.entries.capacity() == 0 ? block.lastEntries : batch.entries;
                if (batch.isLast && block.lastEntries != null) {
                    byte[] hash = new byte[Sha256.LENGTH];
                    block.lastEntries.getBytes(block.lastEntries.capacity() - hash.length, hash);
                    blockhash = Base58.encode(hash);
                }
                block.waiting.removeIf(passed -> passed.startShred < block.nextShred);
                i = -1;
            }
        }
        ahead.removeIf(update -> update.startShred() <= block.nextShred);
    }

    private void sendEntries(DirectBuffer outline) {
        for (int at = 0; at < outline.capacity(); at += ENTRY_LENGTH) {
            int count = outline.getInt(at + Long.BYTES);
            ProtoWriter entry = begin().number(2, entries)
                    .number(3, outline.getLong(at))
                    .bytes(4, outline, at + ENTRY_LENGTH - Sha256.LENGTH, Sha256.LENGTH)
                    .number(5, count)
                    .number(6, transactions)
                    .number(7, id());
            send(Topic.ENTRY, entries++, entry);
            transactions += count;
        }
    }

    /** Clients take a footer, like metadata, to mean that they hold the whole bank. So it waits until that is true. */
    private void complete(Assembly block, String parentBlockhash) {
        status(Topic.COMPLETED, null);
        Footer footer = block.footer;
        if (footer != null && !block.lacksTransactions) {
            send(Topic.FOOTER, 0, footer.writeTo(begin().number(2, id()), false));
            send(Topic.FOOTER_WITH_CERTIFICATES, 0, footer.writeTo(begin().number(2, id()), true));
        }
        if (!blockhash.isEmpty() && !block.lacksTransactions) {
            meta = begin().text(2, blockhash)
                    .number(6, Math.max(0, parentSlot))
                    .text(7, parentBlockhash)
                    .number(8, transactions)
                    .number(9, entries)
                    .number(10, id())
                    .toBytes();
        }
        commit(Topic.PROCESSED);
    }

    private void status(Topic status, @Nullable String deadError) {
        ProtoWriter message = begin();
        if (parentSlot != UNKNOWN) {
            message.optional(2, parentSlot);
        }
        message.number(3, Topic.STATUSES.indexOf(status));
        if (deadError != null) {
            message.text(4, deadError);
        }
        if (status != Topic.FIRST_SHRED_RECEIVED && status != Topic.COMPLETED) {
            message.optional(5, id());
        }
        send(status, 0, message);
    }

    /** Every message has the slot as its first field. */
    private ProtoWriter begin() {
        return pen.message().number(1, slot);
    }

    private void send(Topic topic, int index, ProtoWriter message) {
        pen.send(pen.blank().holding(message), topic, slot, generation, index);
    }

    private long id() {
        return Update.bankId(slot, generation);
    }
}
