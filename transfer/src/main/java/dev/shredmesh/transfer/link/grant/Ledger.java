package dev.shredmesh.transfer.link.grant;

import dev.shredmesh.wire.key.Pubkey;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The carrier's count, which is the authority. It belongs to the loop, and hands copies of itself out to be saved. */
public final class Ledger {
    public static final int MAX_GRANTS = 4096;

    /** Together with {@link #flush}, this bounds what a crash can forget. */
    private static final long SAVE_EVERY_BYTES = 4 << 20;

    private final Map<Pubkey, Account> accounts = new LinkedHashMap<>();
    private final Consumer<List<Grant>> store;
    private long unsavedBytes;

    /** A grant with its running count. */
    public static final class Account {
        private final Grant terms;
        private long usedBytes;

        private Account(Grant terms) {
            this.terms = terms;
            this.usedBytes = terms.usedBytes();
        }

        public boolean isLive(long nowMs) {
            return nowMs < terms.expiresAtMs();
        }

        public boolean isExhausted() {
            return usedBytes >= terms.budgetBytes();
        }

        public Grant grant() {
            return new Grant(terms.peer(), terms.budgetBytes(), usedBytes, terms.expiresAtMs());
        }
    }

    public Ledger(List<Grant> saved, Consumer<List<Grant>> store) {
        saved.forEach(grant -> accounts.put(grant.peer(), new Account(grant)));
        this.store = store;
    }

    public @Nullable Account account(Pubkey peer) {
        return accounts.get(peer);
    }

    public List<Grant> grants() {
        return accounts.values().stream().map(Account::grant).toList();
    }

    /** Replaces the peer's grant. Throws {@link IllegalArgumentException} if the ledger is full. */
    public void put(Grant grant) {
        if (accounts.size() >= MAX_GRANTS && !accounts.containsKey(grant.peer())) {
            throw new IllegalArgumentException("there are " + MAX_GRANTS + " grants already; revoke one first");
        }
        accounts.put(grant.peer(), new Account(grant));
        save();
    }

    public void remove(Pubkey peer) {
        accounts.remove(peer);
        save();
    }

    /** False if the bytes do not fit, which uses up the rest. */
    public boolean charge(Account account, int bytes) {
        long charged = Math.min(bytes, Math.max(0, account.terms.budgetBytes() - account.usedBytes));
        account.usedBytes += charged;
        unsavedBytes += charged;
        if (unsavedBytes >= SAVE_EVERY_BYTES) {
            save();
        }
        return charged == bytes;
    }

    /** Saves the counts if they have changed. */
    public void flush() {
        if (unsavedBytes > 0) {
            save();
        }
    }

    private void save() {
        unsavedBytes = 0;
        store.accept(grants());
    }
}
