package dev.shredmesh.bench.fuzz;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.entry.BatchKind;
import dev.shredmesh.wire.entry.BlockId;
import dev.shredmesh.wire.entry.BlockRef;
import dev.shredmesh.wire.entry.EntryCursor;
import dev.shredmesh.wire.entry.InstructionCursor;
import dev.shredmesh.wire.entry.LookupCursor;
import dev.shredmesh.wire.entry.Marker;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Signer;
import dev.shredmesh.wire.synthetic.Markers;
import dev.shredmesh.wire.synthetic.SyntheticChain;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.IntStream;
import org.agrona.concurrent.UnsafeBuffer;

/** A batch. Whatever a view of a parsed transaction points at must lie inside that transaction. */
final class EntryTarget implements FuzzTarget {
    private final EntryCursor entries = new EntryCursor();

    @Override
    public List<byte[]> seeds() {
        BlockRef block = new BlockRef(7, BlockId.of(new byte[32]));
        List<byte[]> seeds = new ArrayList<>(List.of(
                Markers.header(block), Markers.updateParent(block), Markers.footer(block), Markers.finalTick()));
        byte[] batch = SyntheticChain.of(1, 1).next().entryBatches().get(0);
        entries.wrap(new UnsafeBuffer(batch), 0, batch.length);
        while (entries.nextTransaction()) {
            byte[] transaction = entries.transaction().toBytes();
            seeds.add(ByteBuffer.allocate(56 + transaction.length)
                    .order(LITTLE_ENDIAN)
                    .putLong(1)
                    .put(new byte[40])
                    .putLong(1)
                    .put(transaction)
                    .array());
        }
        return seeds;
    }

    @Override
    public boolean run(byte[] input) {
        UnsafeBuffer batch = new UnsafeBuffer(input);
        if (BatchKind.of(batch, 0, input.length) == BatchKind.MARKER) {
            return Marker.read(batch, 0, input.length) != null;
        }
        int visited = 0;
        for (entries.wrap(batch, 0, input.length); entries.nextTransaction(); visited++) {
            walk(entries.transaction(), input.length);
        }
        boolean isSound = entries.isSound();
        if (entries.wrap(batch, 0, input.length).countTransactions() != (isSound ? visited : -1)) {
            throw new AssertionError("counting and walking disagree");
        }
        return isSound;
    }

    private static void walk(TransactionView transaction, int batchLength) {
        Objects.checkFromIndexSize(transaction.offset(), transaction.length(), batchLength);
        inside(
                transaction,
                transaction.signatureOffset(0),
                Math.max(1, transaction.signatureCount()) * Signer.SIGNATURE_LENGTH);
        inside(transaction, transaction.messageOffset(), transaction.messageLength());
        IntStream.range(0, transaction.keyCount())
                .forEach(i -> inside(transaction, transaction.keyOffset(i), Pubkey.LENGTH));
        inside(transaction, transaction.blockhashOffset(), 32);
        if (transaction.configMask() != 0) {
            inside(transaction, transaction.configOffset(), Integer.bitCount(transaction.configMask()) * Integer.BYTES);
        }
        int instructions = 0;
        for (InstructionCursor instruction = transaction.instructions(); instruction.next(); instructions++) {
            inside(transaction, instruction.dataOffset(), instruction.dataLength());
            IntStream.range(0, instruction.accountCount()).forEach(instruction::accountIndex);
        }
        for (LookupCursor lookup = transaction.lookups(); lookup.next(); ) {
            inside(transaction, lookup.tableOffset(), Pubkey.LENGTH);
            IntStream.range(0, lookup.writableCount()).forEach(lookup::writableIndex);
            IntStream.range(0, lookup.readonlyCount()).forEach(lookup::readonlyIndex);
        }
        if (instructions != transaction.instructionCount()) {
            throw new AssertionError("instructions were lost");
        }
    }

    private static void inside(TransactionView transaction, int offset, int length) {
        Objects.checkFromIndexSize(offset - transaction.offset(), length, transaction.length());
    }
}
