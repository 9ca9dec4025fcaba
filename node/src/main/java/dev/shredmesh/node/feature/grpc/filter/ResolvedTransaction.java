package dev.shredmesh.node.feature.grpc.filter;

import dev.shredmesh.forkgraph.plugin.LoadedAddresses;
import dev.shredmesh.forkgraph.plugin.LookupTables;
import dev.shredmesh.wire.entry.InstructionCursor;
import dev.shredmesh.wire.entry.TransactionFormat;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;

/** A transaction with all that filters ask of it, worked out once. It is reused, and valid as long as its view is. */
public final class ResolvedTransaction {
    private static final Pubkey VOTE_PROGRAM = Pubkey.parse("Vote111111111111111111111111111111111111111");

    private final LoadedAddresses loaded = new LoadedAddresses();
    private final Keys keys = new Keys(64);
    private final Keys signature = new Keys(1);
    private TransactionView view = new TransactionView();
    private boolean isResolved;
    private boolean hasKeys;

    public ResolvedTransaction wrap(TransactionView view, LookupTables tables) {
        this.view = view;
        isResolved = tables.resolve(view, loaded);
        hasKeys = false;
        return this;
    }

    public TransactionView view() {
        return view;
    }

    /** Empty unless {@link #isResolved}. */
    public LoadedAddresses loaded() {
        return loaded;
    }

    public boolean isResolved() {
        return isResolved;
    }

    /** The static keys, and then the loaded ones. */
    public Keys keys() {
        if (!hasKeys) {
            hasKeys = true;
            keys.clear();
            for (int i = 0; i < view.keyCount(); i++) {
                keys.add(view.buffer(), view.keyOffset(i));
            }
            for (int i = 0; i < loaded.count(); i++) {
                keys.add(loaded.buffer(), loaded.keyOffset(i));
            }
        }
        return keys;
    }

    /** The first half of its first signature, as one key. */
    Keys signature() {
        signature.clear();
        signature.add(view.buffer(), view.signatureOffset(0));
        return signature;
    }

    /** A validator's "simple vote": legacy, with at most two signatures, and nothing but a call of the vote program. */
    public boolean isVote() {
        if (view.format() != TransactionFormat.LEGACY || view.signatureCount() > 2 || view.instructionCount() != 1) {
            return false;
        }
        InstructionCursor instruction = view.instructions();
        return instruction.next()
                && instruction.programIndex() < view.keyCount()
                && VOTE_PROGRAM.isAt(view.buffer(), view.keyOffset(instruction.programIndex()));
    }
}
