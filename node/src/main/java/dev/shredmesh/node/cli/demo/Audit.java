package dev.shredmesh.node.cli.demo;

import java.util.BitSet;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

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

    /** The slots of which a data shred has not come. */
    public LongStream incompleteSlots() {
        return IntStream.range(0, 2 * ledger.dataShreds())
                .filter(place -> SignedShreds.isData(place) && !seen.get(place))
                .mapToLong(ledger::slotOf)
                .distinct();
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
