package dev.shredmesh.node.platform.telemetry;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.node.platform.control.Json;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * What {@code status} and {@code /status} show. Suppliers are called on the asker's thread, so they return a snapshot
 * and never wait for an agent.
 */
public final class StatusBoard {
    private final Map<String, Supplier<?>> sections = new LinkedHashMap<>();
    private final List<Supplier<List<String>>> warnings = new ArrayList<>();

    /** A record, or a list of records, in the manner of {@link Json}. The command prints a list as a table. */
    public synchronized void section(String name, Supplier<?> section) {
        if (sections.putIfAbsent(name, section) != null) {
            throw new IllegalArgumentException("two status sections are named " + name);
        }
    }

    /** Whole sentences, each with what is wrong now and the setting or step that mends it. */
    public synchronized void warnings(Supplier<List<String>> source) {
        warnings.add(source);
    }

    public synchronized List<String> warnings() {
        return warnings.stream().flatMap(source -> source.get().stream()).toList();
    }

    public synchronized ObjectNode read() {
        ObjectNode status = Json.MAPPER.createObjectNode();
        sections.forEach((name, section) -> status.set(name, Json.MAPPER.valueToTree(section.get())));
        warnings().forEach(status.putArray("warnings")::add);
        return status;
    }
}
