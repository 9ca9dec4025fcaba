import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.EarlyRetraction;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Pubkey;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;

/**
 * Prints each transaction that names the key in WATCH_KEY, or all if that is unset, and later what became of it. It goes by
 * slot, and so does not keep two versions of one slot apart.
 */
public final class ProgramWatch implements Plugin {
    private static final int MAX_OPEN_SLOTS = 2048;

    private record Seen(long batch, int batchStartIndex, String signature) {}

    private static final class OpenSlot {
        final List<Seen> seen = new ArrayList<>();
        String fate = "";
        boolean hasEnded;
    }

    // Every call comes on one thread, so there is nothing to lock.
    private final TreeMap<Long, OpenSlot> open = new TreeMap<>();
    private final Optional<Pubkey> key =
            Optional.ofNullable(System.getenv("WATCH_KEY")).map(Pubkey::parse);

    @Override
    public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        if (key.isEmpty() || transaction.hasKey(key.get())) {
            // The views are reused after this call, so keep a copy of what is needed.
            Seen seen = new Seen(batch.serial(), batch.startIndex(), transaction.toString());
            slot(batch.slot()).seen.add(seen);
            print("seen", batch.slot(), seen);
        }
    }

    @Override
    public void onEarlyRetraction(EarlyRetraction retraction) {
        retract(retraction.slot(), seen -> seen.batch == retraction.serial());
    }

    @Override
    public void onRetraction(Retraction retraction) {
        retract(retraction.slot(), seen -> seen.batchStartIndex < retraction.beforeIndex());
    }

    @Override
    public void onSlotStatus(SlotStatus event) {
        if (event.status() == Status.FINALIZED || event.status() == Status.ORPHANED) {
            slot(event.slot()).fate = event.status() == Status.FINALIZED ? "finalized" : "orphaned";
            close(event.slot());
        }
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        if (!end.isComplete()) {
            System.out.println("missed part of " + end.slot() + ": " + end.outcome());
        }
        slot(end.slot()).hasEnded = true;
        close(end.slot());
    }

    @Override
    public void onRestart() {
        open.clear();
    }

    @Override
    public void onGap(Gap gap) {
        System.out.println("missed " + gap);
    }

    /** Finality can overtake repair, so a slot's fate and its end come in either order. */
    private void close(long number) {
        OpenSlot slot = slot(number);
        if (slot.hasEnded && !slot.fate.isEmpty()) {
            slot.seen.forEach(seen -> print(slot.fate, number, seen));
            open.remove(number);
        }
    }

    private void retract(long number, Predicate<Seen> isVoid) {
        List<Seen> all = slot(number).seen;
        all.stream().filter(isVoid).forEach(seen -> print("retracted", number, seen));
        all.removeIf(isVoid);
    }

    private OpenSlot slot(long number) {
        if (open.size() > MAX_OPEN_SLOTS) {
            open.pollFirstEntry();
        }
        return open.computeIfAbsent(number, unused -> new OpenSlot());
    }

    private static void print(String what, long slot, Seen seen) {
        System.out.println(what + " " + slot + " " + seen.signature);
    }
}
