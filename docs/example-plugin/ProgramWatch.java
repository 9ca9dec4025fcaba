import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.TreeMap;

/** Prints each transaction that names the key in WATCH_KEY, and later what became of it. */
public final class ProgramWatch implements Plugin {
    private static final int MAX_OPEN_SLOTS = 2048;

    private record Seen(int batchStartIndex, String signature) {}

    // Every call comes on one thread, so there is nothing to lock.
    private final TreeMap<Long, List<Seen>> open = new TreeMap<>();
    private final Pubkey key = Pubkey.parse(Objects.requireNonNull(System.getenv("WATCH_KEY"), "set WATCH_KEY"));

    @Override
    public void onTransaction(Batch batch, int index, TransactionView transaction) {
        if (transaction.hasKey(key)) {
            // The view is reused after this call, so keep a copy of what is needed.
            Seen seen = new Seen(batch.startIndex(), transaction.toString());
            open.computeIfAbsent(batch.slot(), slot -> new ArrayList<>()).add(seen);
            print("seen", batch.slot(), seen);
            if (open.size() > MAX_OPEN_SLOTS) {
                open.pollFirstEntry();
            }
        }
    }

    @Override
    public void onRetraction(Retraction retraction) {
        List<Seen> all = open.getOrDefault(retraction.slot(), new ArrayList<>());
        List<Seen> voided = all.stream()
                .filter(seen -> seen.batchStartIndex < retraction.beforeIndex())
                .toList();
        all.removeAll(voided);
        voided.forEach(seen -> print("retracted", retraction.slot(), seen));
    }

    /** This goes by slot. To follow two versions of one slot apart, keep each batch's root as well. */
    @Override
    public void onSlotStatus(SlotStatus event) {
        if (event.status() == Status.FINALIZED || event.status() == Status.ORPHANED) {
            String fate = event.status() == Status.FINALIZED ? "finalized" : "orphaned";
            open.getOrDefault(event.slot(), List.of()).forEach(seen -> print(fate, event.slot(), seen));
            open.remove(event.slot());
        }
    }

    @Override
    public void onGap(Gap gap) {
        System.out.println("missed " + gap);
    }

    private static void print(String what, long slot, Seen seen) {
        System.out.println(what + " " + slot + " " + seen.signature);
    }
}
