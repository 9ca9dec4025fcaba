package dev.shredmesh.gossip.cluster;

import org.agrona.collections.Int2ObjectHashMap;

/** One node in the table, with all its values. They live for as long as its ContactInfo is renewed. */
final class Member {
    final StoredValue contact;
    final PusherScores pushers = new PusherScores();
    final Int2ObjectHashMap<StoredValue> values = new Int2ObjectHashMap<>();
    ClusterPeer peer;
    long lamports;
    long expiresNs;
    /** Whether it has a TVU socket on our IP address. */
    boolean isNeighbour;
    /** Its index among the table's members; negative once it has left. */
    int place;

    Member(ClusterPeer peer, StoredValue contact) {
        this.peer = peer;
        this.contact = contact;
        values.put(contact.label, contact);
    }

    boolean hasLeft() {
        return place < 0;
    }
}
