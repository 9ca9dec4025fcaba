package dev.shredmesh.forkgraph.certificate;

import dev.shredmesh.wire.key.Pubkey;

/** A vote account, as far as its rank and weight depend on it. */
public record Voter(Pubkey identity, BlsKey key, long lamports) {}
