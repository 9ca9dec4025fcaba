package dev.shredmesh.wire.leader;

import dev.shredmesh.wire.key.Pubkey;

/** Active stake by node identity. Any thread may ask; an answer does not block. */
@FunctionalInterface
public interface Stakes {
    Stakes NONE = identity -> 0;

    /** Zero for an unstaked or unknown node. */
    long lamportsOf(Pubkey identity);
}
