package dev.shredmesh.node.feature.grpc;

import dev.shredmesh.node.feature.grpc.filter.KeySet;
import dev.shredmesh.node.feature.grpc.filter.ResolvedTransaction;
import dev.shredmesh.node.grpc.v1.SubscribeSlotsRequest;
import dev.shredmesh.node.grpc.v1.SubscribeTransactionsRequest;

/**
 * What a client of our own service, or of Jito's, has asked for.
 *
 * @param keys a transaction passes if it has one of them; with none, all pass
 */
record Interest(KeySet keys, boolean isEarly, boolean takesBlockEnds) {
    static final Interest ALL = new Interest(KeySet.EMPTY, false, false);
    static final int MAX_KEYS = 4096;

    /** Throws {@link IllegalArgumentException}, with a reason for the client. */
    static Interest of(SubscribeTransactionsRequest request) {
        if (request.getAccountKeysCount() > MAX_KEYS) {
            throw new IllegalArgumentException("account_keys has " + request.getAccountKeysCount() + " keys; at most "
                    + MAX_KEYS + " are allowed");
        }
        return new Interest(
                KeySet.parse("account_keys", request.getAccountKeysList()), request.getEarly(), request.getBlockEnds());
    }

    static Interest of(SubscribeSlotsRequest request) {
        return new Interest(KeySet.EMPTY, false, request.getBlockEnds());
    }

    boolean passes(ResolvedTransaction transaction) {
        return keys.isEmpty() || keys.containsAny(transaction.keys());
    }
}
