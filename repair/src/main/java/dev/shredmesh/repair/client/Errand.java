package dev.shredmesh.repair.client;

import dev.shredmesh.repair.codec.Query;

/** What requests are sent for: a slot in any version, or one block. */
sealed interface Errand permits SlotGaps, BlockGaps {
    void onAsked(Query query);

    /** The request no longer stands for what it asked. */
    void release(Query query);
}
