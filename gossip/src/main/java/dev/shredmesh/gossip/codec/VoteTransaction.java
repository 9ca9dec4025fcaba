package dev.shredmesh.gossip.codec;

import static dev.shredmesh.gossip.codec.MalformedMessageException.require;

import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.key.Sha256;
import dev.shredmesh.wire.key.Signer;

/** The transaction inside a vote. It has no length prefix, and validators drop a datagram in which it is no vote. */
final class VoteTransaction {
    private static final Pubkey VOTE_PROGRAM = Pubkey.parse("Vote111111111111111111111111111111111111111");
    private static final long NO_ROOT = -1;

    // Each has a twin, for a switch of fork, that ends in one more hash.
    private static final int VOTE = 2;
    private static final int VOTE_SWITCH = 6;
    private static final int UPDATE = 8;
    private static final int UPDATE_SWITCH = 9;
    private static final int COMPACT_UPDATE = 12;
    private static final int COMPACT_UPDATE_SWITCH = 13;
    private static final int TOWER_SYNC = 14;
    private static final int TOWER_SYNC_SWITCH = 15;

    private VoteTransaction() {}

    /** Moves past the transaction, and returns the last slot that it votes for. */
    static long skip(BincodeReader in) throws MalformedMessageException {
        int signatures = in.varU16();
        in.skip(signatures * Signer.SIGNATURE_LENGTH);
        int signers = in.u8();
        int readOnlySigners = in.u8();
        int readOnlyOthers = in.u8();
        int accounts = in.varU16();
        int accountsAt = in.skip(accounts * Pubkey.LENGTH);
        in.skip(Sha256.LENGTH);
        require(
                readOnlySigners < signers
                        && signers <= signatures
                        && signatures <= accounts
                        && signers + readOnlyOthers <= accounts,
                "a vote's header contradicts its accounts");

        int instructions = in.varU16();
        require(instructions > 0, "a vote has no instruction");
        long slot = 0;
        for (int i = 0; i < instructions; i++) {
            int program = in.u8();
            require(program != 0 && program < accounts, "a vote names no program");
            int used = in.varU16();
            for (int j = 0; j < used; j++) {
                require(in.u8() < accounts, "a vote names no account");
            }
            int dataAt = in.skip(in.varU16());
            if (i == 0) {
                require(
                        used > 0 && VOTE_PROGRAM.isAt(in.buffer(), accountsAt + program * Pubkey.LENGTH),
                        "a vote does not call the vote program");
                int dataEnd = in.position();
                int limit = in.limit();
                slot = readInstruction(in.range(dataAt, dataEnd));
                in.range(dataEnd, limit);
            }
        }
        return slot;
    }

    private static long readInstruction(BincodeReader in) throws MalformedMessageException {
        int instruction = in.u32();
        long slot =
                switch (instruction) {
                    case VOTE, VOTE_SWITCH -> readSlots(in, 0);
                    case UPDATE, UPDATE_SWITCH -> {
                        long last = readSlots(in, Integer.BYTES);
                        in.skipOption(Long.BYTES);
                        yield last;
                    }
                    case COMPACT_UPDATE, COMPACT_UPDATE_SWITCH, TOWER_SYNC, TOWER_SYNC_SWITCH -> readCompactTower(in);
                    default -> throw new MalformedMessageException("a vote's instruction is no vote");
                };
        in.skip(Sha256.LENGTH);
        in.skipOption(Long.BYTES);
        in.skip(
                switch (instruction) {
                    case VOTE_SWITCH, UPDATE_SWITCH, COMPACT_UPDATE_SWITCH, TOWER_SYNC -> Sha256.LENGTH;
                    case TOWER_SYNC_SWITCH -> 2 * Sha256.LENGTH;
                    default -> 0;
                });
        return slot;
    }

    private static long readSlots(BincodeReader in, int confirmationsLength) throws MalformedMessageException {
        long slot = 0;
        for (int left = in.count(Long.BYTES); left > 0; left--) {
            slot = in.u64();
            in.skip(confirmationsLength);
        }
        return slot;
    }

    private static long readCompactTower(BincodeReader in) throws MalformedMessageException {
        long root = in.u64();
        long slot = root == NO_ROOT ? 0 : root;
        for (int left = in.varU16(); left > 0; left--) {
            long next = slot + in.varU64();
            require(Long.compareUnsigned(next, slot) >= 0, "a vote's slots overflow");
            slot = next;
            in.u8();
        }
        return slot;
    }
}
