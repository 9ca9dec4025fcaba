package dev.shredmesh.wire.shred;

/** Why a datagram was not let through. The names, in lower case, are metric labels. */
public enum DropReason {
    NOT_ALLOWED("the sender is outside SOF_INGEST_ALLOW"),
    QUEUE_FULL("the ingress queue was full"),
    OVERSIZED("longer than 1232 bytes"),
    TRUNCATED("shorter than its variant requires"),
    UNKNOWN_VARIANT("not a shred"),
    RETIRED_FORMAT("a legacy or unchained shred, a retired format that clusters no longer accept"),
    BAD_PROOF_SIZE("a Merkle proof of other than six entries"),
    WRONG_VERSION("another cluster's shred version"),
    SLOT_TOO_NEW("a slot too far ahead"),
    SLOT_TOO_OLD("a slot too far behind"),
    BAD_INDEX("an index beyond the limit of a slot"),
    BAD_FEC_SET("an index outside its FEC set, or a set that is not 32:32"),
    BAD_PARENT("an impossible parent slot"),
    BAD_FLAGS("flags that are invalid at its index"),
    BAD_SIZE("a payload size that does not fit"),
    UNKNOWN_LEADER("no leader is known for its slot"),
    OWN_SLOT("a slot that this node's own key leads"),
    BAD_PROOF("bytes that differ from what the leader signed"),
    BAD_SIGNATURE("not signed by the slot's leader"),
    FORGERY_FLOOD("its sender's forgeries filled the queue of signatures to check"),
    TOO_MANY_VERSIONS("a further version of a FEC set that its leader already signed twice");

    private final String description;

    DropReason(String description) {
        this.description = description;
    }

    public String description() {
        return description;
    }
}
