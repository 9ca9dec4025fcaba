package dev.shredmesh.forkgraph.plugin;

import dev.shredmesh.wire.entry.TransactionView;

/** The address lookup tables that the node knows. They are account state, and so come from RPC and not from shreds. */
@FunctionalInterface
public interface LookupTables {
    /** Of a node that has no RPC server. */
    LookupTables NONE = (transaction, into) -> {
        into.clear();
        return !transaction.lookups().next();
    };

    /**
     * Finds all the addresses that the transaction loads, or none. It never waits: a table that is missing or too short is
     * fetched for the next time. Any thread may call it. It moves the transaction's {@link TransactionView#lookups()}.
     *
     * @return false, with {@code into} empty, if an address is not known; true also if the transaction loads none
     */
    boolean resolve(TransactionView transaction, LoadedAddresses into);
}
