package dev.shredmesh.node.cli.demo;

import java.util.BitSet;
import java.util.Locale;

/** Holds one node's output to the rule: every data shred, nothing twice, and nothing that the leader did not sign. */
public final class Audit {
    private final BitSet seen = new BitSet();
    private final SignedShreds ledger;
    private long dataShreds;
    private long repeats;
    private long unsigned;

    public Audit(SignedShreds ledger) {
        this.ledger = ledger;
    }

    public void onOutput(byte[] datagram) {
        int place = ledger.placeOf(datagram);
        if (place == SignedShreds.UNKNOWN) {
            unsigned++;
        } else if (seen.get(place)) {
            repeats++;
        } else {
            seen.set(place);
            dataShreds += SignedShreds.isData(place) ? 1 : 0;
        }
    }

    long dataShreds() {
        return dataShreds;
    }

    public boolean isComplete() {
        return dataShreds == ledger.dataShreds();
    }

    public boolean isClean() {
        return repeats == 0 && unsigned == 0;
    }

    boolean isRight() {
        return isComplete() && isClean();
    }

    @Override
    public String toString() {
        return String.format(
                Locale.ROOT,
                "%,d of %,d data shreds, %,d repeated, %,d forged or altered",
                dataShreds,
                ledger.dataShreds(),
                repeats,
                unsigned);
    }
}
