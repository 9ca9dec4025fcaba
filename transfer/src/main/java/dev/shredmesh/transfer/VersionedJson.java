package dev.shredmesh.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.shredmesh.wire.file.AtomicFile;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Function;

/** A file {@code {"version": 1, NAME: [...]}}. One that is damaged or newer is refused, and so never overwritten. */
public final class VersionedJson {
    private static final int VERSION = 1;
    private static final int MAX_CHARS = 4 << 20;

    private VersionedJson() {}

    /** The file's entries; none if there is no file. The parser throws {@link IllegalArgumentException}. */
    public static <T> List<T> read(Path file, String name, Function<JsonNode, T> parser) throws IOException {
        if (Files.notExists(file)) {
            return List.of();
        }
        try {
            JsonNode root = new ObjectMapper().readTree(TextFile.read(file, MAX_CHARS));
            if (root.path("version").asInt() > VERSION) {
                throw new IOException("written by a newer shredmesh; upgrade this one");
            }
            if (root.path("version").asInt() != VERSION || !root.path(name).isArray()) {
                throw new IllegalArgumentException("no version or no list of " + name);
            }
            List<T> entries = new ArrayList<>();
            root.path(name).forEach(entry -> entries.add(parser.apply(entry)));
            return List.copyOf(entries);
        } catch (JsonProcessingException e) {
            throw new IOException("damaged (not JSON); mend it or move it away", e);
        } catch (IllegalArgumentException e) {
            throw new IOException(
                    "damaged (" + String.valueOf(e.getMessage()).replaceAll("\\p{Cc}", "?")
                            + "); mend it or move it away",
                    e);
        }
    }

    public static <T> void write(Path file, String name, List<T> entries, BiConsumer<T, ObjectNode> printer)
            throws IOException {
        ObjectNode root = JsonNodeFactory.instance.objectNode().put("version", VERSION);
        ArrayNode list = root.putArray(name);
        entries.forEach(entry -> printer.accept(entry, list.addObject()));
        AtomicFile.write(file, (root.toPrettyString() + "\n").getBytes(UTF_8));
    }
}
