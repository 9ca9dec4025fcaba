package dev.shredmesh.gossip.cluster;

import dev.shredmesh.gossip.codec.IpEcho;
import java.net.InetAddress;
import java.util.Collections;
import java.util.List;
import java.util.Optional;

/**
 * What the entrypoints say of the shred version and of our address. After a cluster restarts some of them are stale, so
 * the most common answer holds, and not the quickest.
 *
 * @param asked how many were, with those that gave no answer
 * @param replies in the operator's order, which breaks a tie
 */
public record EntrypointVote(int asked, List<IpEcho.Reply> replies) {
    /** What a node says that does not know its cluster's version. It is never a vote. */
    public static final int NO_VERSION = 0;

    public EntrypointVote {
        replies = List.copyOf(replies);
    }

    /** Whether the answers that are still to come can change nothing. */
    public boolean isDecided() {
        return leader(versions())
                .filter(version -> isMajority(versions(), version))
                .isPresent();
    }

    public boolean isUnanimous() {
        return versions().stream().distinct().count() <= 1;
    }

    /**
     * The version to have, given the one in use or {@link #NO_VERSION}. To leave a cluster takes a majority of all, or
     * else that we hear no member of it: a stale entrypoint must not win because the others are down for a moment.
     */
    public int shredVersion(int current, boolean hasPeers) {
        return current == NO_VERSION ? leader(versions()).orElse(NO_VERSION) : choose(versions(), current, hasPeers);
    }

    /** By the same rule. Empty if there is neither a current one nor an answer. */
    public Optional<InetAddress> ip(Optional<InetAddress> current, boolean hasPeers) {
        List<InetAddress> ips = replies.stream().map(IpEcho.Reply::ip).toList();
        return current.map(ip -> choose(ips, ip, hasPeers)).or(() -> leader(ips));
    }

    private List<Integer> versions() {
        return replies.stream()
                .map(IpEcho.Reply::shredVersion)
                .filter(version -> version != NO_VERSION)
                .toList();
    }

    private <T> T choose(List<T> votes, T current, boolean hasPeers) {
        return leader(votes)
                .filter(best -> Collections.frequency(votes, best) > Collections.frequency(votes, current))
                .filter(best -> !hasPeers || isMajority(votes, best))
                .orElse(current);
    }

    private <T> boolean isMajority(List<T> votes, T choice) {
        int abstentions = replies.size() - votes.size();
        return 2 * Collections.frequency(votes, choice) > asked - abstentions;
    }

    private static <T> Optional<T> leader(List<T> votes) {
        return votes.stream()
                .reduce((best, next) ->
                        Collections.frequency(votes, next) > Collections.frequency(votes, best) ? next : best);
    }
}
