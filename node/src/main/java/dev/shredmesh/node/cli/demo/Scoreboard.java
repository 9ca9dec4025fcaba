package dev.shredmesh.node.cli.demo;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.PrintWriter;
import java.util.Locale;

/** Prints the live figures, a line each second, from the nodes' own metrics and the demo's audits. */
record Scoreboard(Observer edge, Observer home, Observer lossy, PrintWriter out) {
    private static final String GROUPS = "%11s | %-50s | %-17s | %s%n";
    private static final String ROW = "%4s %6s | %8s %8s %7s %7s %8s %7s | %8s %8s | %8s %8s%n";

    void printHeading() {
        out.printf(Locale.ROOT, "%n" + GROUPS, "", edge.name, home.name, lossy.name);
        out.printf(
                Locale.ROOT,
                ROW,
                "s",
                "slot",
                "in",
                "repeats",
                "bad",
                "rebuilt",
                "data out",
                "p50 us",
                "by mesh",
                "data out",
                "repaired",
                "data out");
        out.flush();
    }

    void printRow(long second) {
        JsonNode relay = edge.status().path("relay");
        out.printf(
                Locale.ROOT,
                ROW,
                second,
                relay.path("latest_slot").asText("-"),
                relay.path("packets").asLong(),
                relay.path("duplicates").asLong(),
                edge.metric("sof_ingest_dropped_packets_total"),
                relay.path("rebuilt").asLong(),
                edge.audit.dataShreds(),
                Math.round(relay.at("/latency/p50_us").asDouble()),
                home.metric("sof_shred_admitted_total", "origin", "mesh"),
                home.audit.dataShreds(),
                lossy.metric("sof_shred_admitted_total", "origin", "repair"),
                lossy.audit.dataShreds());
        out.flush();
    }
}
