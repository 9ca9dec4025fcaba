package dev.shredmesh.gossip.peer;

import java.time.Duration;

/**
 * The limits of a {@link PeerPool}.
 *
 * @param maxActive peers in use at once; pinned ones count, but are never held back by it
 * @param maxCandidates peers known at once, apart from pinned ones
 * @param maxDials attempts under way at once
 * @param minSources distinct sources that must name a peer before it is tried
 * @param backoff the wait after a first failure, which doubles with each further one
 * @param failuresToQuarantine failures in a row that end in quarantine
 * @param probation how long a peer is used before its score may cost it its place
 * @param tenure how long even a good peer is used before another gets a turn
 */
public record PoolSettings(
        int maxActive,
        int maxCandidates,
        int maxDials,
        int minSources,
        Duration backoff,
        int failuresToQuarantine,
        Duration quarantine,
        Duration probation,
        Duration tenure) {}
