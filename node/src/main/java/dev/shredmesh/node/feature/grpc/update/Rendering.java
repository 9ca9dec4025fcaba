package dev.shredmesh.node.feature.grpc.update;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.node.feature.grpc.filter.ResolvedTransaction;
import dev.shredmesh.wire.entry.InstructionCursor;
import dev.shredmesh.wire.entry.LookupCursor;
import dev.shredmesh.wire.entry.TransactionFormat;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;
import org.agrona.DirectBuffer;

/**
 * One update as clients get it, but for the names of their filters. It is encoded when the first of them takes it, and
 * then serves all. The field numbers are those of {@code src/main/proto/yellowstone}.
 */
public final class Rendering {
    private static final int PRIORITY_FEE_BITS = 0b11;
    /** Bits 2 to 4 of a v1 transaction's mask have the numbers of their fields. */
    private static final int LAST_CONFIG_BIT = 4;

    private final TransactionView view = new TransactionView();
    private final ResolvedTransaction transaction = new ResolvedTransaction();
    private final ProtoWriter forSubscribe = new ProtoWriter();
    private final ProtoWriter forDeshred = new ProtoWriter();
    private Update update = new Update();

    public Rendering wrap(Update update, LookupTables tables) {
        this.update = update;
        forSubscribe.clear();
        forDeshred.clear();
        if (update.topic().isTransaction()) {
            view.wrapRecord(update.buffer(), update.offset() + Update.HEADER_LENGTH);
            transaction.wrap(view, tables);
        }
        return this;
    }

    public Update update() {
        return update;
    }

    /** If the update is one. */
    public ResolvedTransaction transaction() {
        return transaction;
    }

    public ProtoWriter in(Dialect dialect) {
        ProtoWriter out = dialect == Dialect.SUBSCRIBE ? forSubscribe : forDeshred;
        if (out.length() > 0) {
            return out;
        }
        int field = update.topic().field(dialect);
        if (update.topic().isTransaction()) {
            int outer = out.begin(field);
            writeInfo(out, dialect);
            out.number(2, update.slot()).number(3, dialect == Dialect.SUBSCRIBE ? update.bankId() : 0);
            out.end(outer);
        } else {
            out.bytes(
                    field,
                    update.buffer(),
                    update.offset() + Update.HEADER_LENGTH,
                    update.length() - Update.HEADER_LENGTH);
        }
        return dialect.stamp(out, update.timeNs());
    }

    private void writeInfo(ProtoWriter out, Dialect dialect) {
        int info = out.begin(1);
        out.bytes(1, view.buffer(), view.signatureOffset(0), Signer.SIGNATURE_LENGTH)
                .flag(2, transaction.isVote());
        int signed = out.begin(3);
        for (int i = 0; i < view.signatureCount(); i++) {
            out.bytes(1, view.buffer(), view.signatureOffset(i), Signer.SIGNATURE_LENGTH);
        }
        writeMessage(out);
        out.end(signed);
        if (dialect == Dialect.SUBSCRIBE) {
            // Clients fail without a meta. The flags say that there are no inner instructions, logs or return data.
            int meta = out.begin(4);
            out.flag(10, true).flag(11, true);
            writeLoaded(out, 12, 13);
            out.flag(15, true).end(meta);
            out.number(5, update.index());
        } else {
            writeLoaded(out, 4, 5);
            out.number(6, update.startShred()).number(7, update.endShred());
        }
        out.end(info);
    }

    private void writeMessage(ProtoWriter out) {
        DirectBuffer bytes = view.buffer();
        int message = out.begin(2);
        int header = out.begin(1);
        out.number(1, view.requiredSignatures())
                .number(2, view.readonlySigned())
                .number(3, view.readonlyUnsigned());
        out.end(header);
        for (int i = 0; i < view.keyCount(); i++) {
            out.bytes(2, bytes, view.keyOffset(i), Pubkey.LENGTH);
        }
        out.bytes(3, bytes, view.blockhashOffset(), Sha256.LENGTH);
        for (InstructionCursor call = view.instructions(); call.next(); ) {
            int instruction = out.begin(4);
            int accounts = out.number(1, call.programIndex()).begin(2);
            for (int i = 0; i < call.accountCount(); i++) {
                out.octet(call.accountIndex(i));
            }
            out.end(accounts);
            out.bytes(3, bytes, call.dataOffset(), call.dataLength()).end(instruction);
        }
        out.flag(5, view.format() != TransactionFormat.LEGACY);
        for (LookupCursor lookup = view.lookups(); lookup.next(); ) {
            writeLookup(out, lookup);
        }
        if (view.format() == TransactionFormat.V1) {
            writeConfig(out);
        }
        out.end(message);
    }

    private void writeLookup(ProtoWriter out, LookupCursor lookup) {
        int table = out.begin(6);
        int writable =
                out.bytes(1, view.buffer(), lookup.tableOffset(), Pubkey.LENGTH).begin(2);
        for (int i = 0; i < lookup.writableCount(); i++) {
            out.octet(lookup.writableIndex(i));
        }
        out.end(writable);
        int readonly = out.begin(3);
        for (int i = 0; i < lookup.readonlyCount(); i++) {
            out.octet(lookup.readonlyIndex(i));
        }
        out.end(readonly);
        out.end(table);
    }

    private void writeConfig(ProtoWriter out) {
        int config = out.begin(7);
        int feeBits = view.configMask() & PRIORITY_FEE_BITS;
        if (feeBits == PRIORITY_FEE_BITS) {
            out.optional(1, view.buffer().getLong(view.configOffset(), LITTLE_ENDIAN));
        }
        int at = view.configOffset() + Integer.bitCount(feeBits) * Integer.BYTES;
        for (int bit = 2; bit <= LAST_CONFIG_BIT; bit++) {
            if ((view.configMask() & 1 << bit) != 0) {
                out.optional(bit, Integer.toUnsignedLong(view.buffer().getInt(at, LITTLE_ENDIAN)));
                at += Integer.BYTES;
            }
        }
        out.end(config);
    }

    private void writeLoaded(ProtoWriter out, int writableField, int readonlyField) {
        LoadedAddresses loaded = transaction.loaded();
        for (int i = 0; i < loaded.count(); i++) {
            out.bytes(
                    i < loaded.writableCount() ? writableField : readonlyField,
                    loaded.buffer(),
                    loaded.keyOffset(i),
                    Pubkey.LENGTH);
        }
    }
}
