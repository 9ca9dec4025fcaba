package dev.shredmesh.node.cli.watch;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.graph.SlotStatus;
import dev.shredmesh.forkgraph.graph.Status;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Gap;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.key.Base58;
import dev.shredmesh.wire.key.Pubkey;
import dev.shredmesh.wire.metric.Metrics;
import java.io.PrintWriter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Prints events as lines. In text a block shows only if one of its transactions did. */
final class Printer implements Plugin {
    private static final int MAX_OPEN_SLOTS = 4096;

    /** How many transactions were printed, for each slot whose fate is open; oldest first. */
    private final Map<Long, Integer> printed = new LinkedHashMap<>();

    private final PrintWriter out;
    private final boolean isJson;
    private final List<Pubkey> accounts;
    private final Runnable onDone;
    private long left;

    /** It is done once {@code count} printed transactions are final, or nobody reads. */
    Printer(PrintWriter out, boolean isJson, List<Pubkey> accounts, long count, Runnable onDone) {
        this.out = out;
        this.isJson = isJson;
        this.accounts = accounts;
        this.left = count;
        this.onDone = onDone;
    }

    @Override
    public void onTransaction(Batch batch, int index, TransactionView transaction) {
        if (!accounts.isEmpty() && accounts.stream().noneMatch(transaction::hasKey)) {
            return;
        }
        printed.merge(batch.slot(), 1, Integer::sum);
        if (printed.size() > MAX_OPEN_SLOTS) {
            printed.remove(printed.keySet().iterator().next());
        }
        String signature = Base58.encode(transaction.signature());
        print(
                event("transaction", batch.slot())
                        .put("start_index", batch.startIndex())
                        .put("index", index)
                        .put("signature", signature),
                "transaction " + signature);
    }

    @Override
    public void onRetraction(Retraction retraction) {
        print(
                event("retraction", retraction.slot()).put("before_index", retraction.beforeIndex()),
                "its transactions so far are void");
        printed.remove(retraction.slot());
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        String outcome = Metrics.labelOf(end.outcome());
        if (isJson || !end.isComplete()) {
            print(event("block_end", end.slot()).put("outcome", outcome), outcome);
        }
    }

    @Override
    public void onSlotStatus(SlotStatus change) {
        String status = Metrics.labelOf(change.status());
        String evidence = Metrics.labelOf(change.evidence());
        print(
                event("status", change.slot()).put("status", status).put("evidence", evidence),
                status + " by " + evidence);
        if (change.status() == Status.FINALIZED) {
            left -= printed.getOrDefault(change.slot(), 0);
            printed.remove(change.slot());
            if (left <= 0) {
                onDone.run();
            }
        }
    }

    @Override
    public void onGap(Gap gap) {
        String cause = Metrics.labelOf(gap.cause());
        write(
                isJson
                        ? event("gap", gap.lowestSlot()).put("cause", cause).put("events", gap.events())
                        : "missed " + gap.events() + " events: " + cause);
    }

    private static ObjectNode event(String kind, long slot) {
        return Json.MAPPER.createObjectNode().put("event", kind).put("slot", slot);
    }

    private void print(ObjectNode event, String text) {
        long slot = event.path("slot").asLong();
        if (isJson || printed.containsKey(slot)) {
            write(isJson ? event : "slot " + slot + ": " + text);
        }
    }

    /** Standard output swallows its errors, so a closed pipe shows there and not in our writer. */
    private void write(Object line) {
        if (left > 0) {
            out.println(line);
        }
        if (out.checkError() || System.out.checkError()) {
            onDone.run();
        }
    }
}
