package dev.shredmesh.node.platform.rpc;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonEOFException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.node.platform.settings.Values;
import java.io.IOException;
import java.io.Reader;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;

/**
 * Walks JSON as a stream, since the tree of an epoch's schedule would not fit the heap. Each method starts on a value's
 * first token and ends on its last. A value of the wrong shape is an {@link IllegalArgumentException}.
 */
public final class JsonWalk {
    private static final JsonFactory FACTORY = JsonFactory.builder()
            .enable(JsonReadFeature.ALLOW_TRAILING_COMMA, JsonReadFeature.ALLOW_JAVA_COMMENTS)
            .disable(JsonFactory.Feature.CANONICALIZE_FIELD_NAMES)
            .streamReadConstraints(StreamReadConstraints.builder()
                    .maxStringLength(1 << 16)
                    .maxNestingDepth(32)
                    .build())
            .build();

    private final JsonParser parser;

    /** Reads the value that the walk is on. */
    @FunctionalInterface
    public interface Value {
        void read(JsonWalk json) throws IOException;
    }

    /** Reads or skips the value of one field. */
    @FunctionalInterface
    public interface Field {
        void read(String name) throws IOException;
    }

    private JsonWalk(JsonParser parser) {
        this.parser = parser;
    }

    /** Reads each of the text's documents in turn. An error names its line. */
    public static void read(Reader text, Value document) throws IOException {
        try (JsonParser parser = FACTORY.createParser(text)) {
            try {
                while (parser.nextToken() != null) {
                    document.read(new JsonWalk(parser));
                }
            } catch (IllegalArgumentException e) {
                throw errorAt(parser, String.valueOf(e.getMessage()), e);
            } catch (JsonProcessingException e) {
                throw errorAt(parser, e instanceof JsonEOFException ? "the JSON is cut short" : "not valid JSON", e);
            }
        }
    }

    public void fields(Field field) throws IOException {
        expect(parser.hasToken(JsonToken.START_OBJECT), "an object");
        while (parser.nextToken() == JsonToken.FIELD_NAME) {
            String name = parser.currentName();
            parser.nextToken();
            field.read(name);
        }
    }

    public void elements(Value element) throws IOException {
        expect(isArray(), "an array");
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            element.read(this);
        }
    }

    /** An object of a few fields, by lower-case name, without its nulls, arrays and objects. */
    public Scalars scalars() throws IOException {
        Map<String, String> values = new HashMap<>();
        fields(name -> {
            if (parser.currentToken().isScalarValue() && !isNull() && values.size() < 64) {
                values.put(
                        name.strip().toLowerCase(Locale.ROOT), parser.getText().strip());
            }
            skip();
        });
        return new Scalars(values);
    }

    public long number() throws IOException {
        expect(parser.hasToken(JsonToken.VALUE_NUMBER_INT), "a whole number");
        return parser.getLongValue();
    }

    public String text() throws IOException {
        expect(parser.hasToken(JsonToken.VALUE_STRING), "a string");
        return parser.getText();
    }

    /** For a value that is known to be small. */
    public JsonNode tree() throws IOException {
        return Json.MAPPER.readTree(parser);
    }

    public boolean isArray() {
        return parser.hasToken(JsonToken.START_ARRAY);
    }

    public boolean isText() {
        return parser.hasToken(JsonToken.VALUE_STRING);
    }

    public boolean isNull() {
        return parser.hasToken(JsonToken.VALUE_NULL);
    }

    public void skip() throws IOException {
        parser.skipChildren();
    }

    private static void expect(boolean holds, String what) {
        if (!holds) {
            throw new IllegalArgumentException("expected " + what);
        }
    }

    private static IOException errorAt(JsonParser parser, String reason, Exception cause) {
        return new IOException("line " + parser.currentLocation().getLineNr() + ": " + reason, cause);
    }

    /** The plain fields of one object. Each that is asked for must be there. */
    public record Scalars(Map<String, String> values) {
        public String text(String name) {
            String text = values.get(name.toLowerCase(Locale.ROOT));
            if (text == null) {
                throw new IllegalArgumentException("expected the field \"" + name + "\"");
            }
            return text;
        }

        public long count(String name) {
            String text = text(name);
            try {
                // Tools that hold numbers as floats write 7 as 7.0.
                return Values.whole(
                        text.endsWith(".0") ? text.substring(0, text.length() - 2) : text, 0, Long.MAX_VALUE);
            } catch (IllegalArgumentException e) {
                throw new IllegalArgumentException("expected a whole number in \"" + name + "\", not " + text, e);
            }
        }
    }
}
