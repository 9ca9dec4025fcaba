package dev.shredmesh.node.feature.grpc.yellowstone;

import dev.shredmesh.node.platform.settings.Settings;

/**
 * What Yellowstone's clients may ask for.
 *
 * @param maxKeys in the filters of all streams together
 */
public record YellowstoneSettings(boolean servesTransactions, int historyBytes, int maxKeys) {
    static final String TRANSACTIONS = "SOF_GRPC_SUBSCRIBE_TRANSACTIONS";
    static final String HISTORY = "SOF_GRPC_HISTORY_BYTES";
    static final String MAX_KEYS = "SOF_GRPC_MAX_KEYS";

    public static YellowstoneSettings of(Settings settings) {
        return new YellowstoneSettings(
                settings.bool(
                        TRANSACTIONS,
                        true,
                        "Whether Yellowstone's Subscribe serves transactions, which its clients may take for executed. SubscribeDeshred always does."),
                (int)
                        settings.bytes(
                                HISTORY,
                                64 << 20,
                                4 << 20,
                                1 << 30,
                                "Off-heap memory for Yellowstone's latest updates: how far back from_slot reaches without the journal, and how far a client may lag."),
                settings.integer(
                        MAX_KEYS,
                        2_000_000,
                        1,
                        8_000_000,
                        "Keys in the filters of all Yellowstone streams together, at about 60 bytes of heap each."));
    }
}
