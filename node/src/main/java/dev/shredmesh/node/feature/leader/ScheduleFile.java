package dev.shredmesh.node.feature.leader;

import dev.shredmesh.node.platform.rpc.JsonWalk;
import dev.shredmesh.node.settings.UserException;
import dev.shredmesh.wire.leader.LeaderSchedule;
import dev.shredmesh.wire.text.TextFile;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.StringTokenizer;

/** What {@code solana leader-schedule} prints, as text or JSON, for one epoch or several one after another. */
public final class ScheduleFile {
    private static final long MAX_CHARS = 1L << 29;
    private static final int MAX_LINE_CHARS = 1024;
    private static final int MIN_KEY_CHARS = 32;
    private static final int MAX_HEADING_LINES = 5;
    private static final String EXPECTED = "expected the output of `solana leader-schedule`: a slot and a public key";

    private final SlotLeaders.Builder schedule = new SlotLeaders.Builder();
    private int headingsLeft = MAX_HEADING_LINES;

    private ScheduleFile() {}

    /** Throws {@link UserException}, with the line at fault. */
    public static LeaderSchedule load(Path file) {
        try {
            return read(file);
        } catch (IOException e) {
            throw UserException.of("leader schedule " + file, e);
        }
    }

    static SlotLeaders read(Path file) throws IOException {
        if (Files.isRegularFile(file)
                && Files.size(file) > (long) MIN_KEY_CHARS * SlotLeaders.MAX_SLOTS
                && hasTooManyKeys(file)) {
            throw new IOException(
                    "it names more than " + SlotLeaders.MAX_SLOTS + " slots; this epoch and the next are enough");
        }
        ScheduleFile parser = new ScheduleFile();
        try (BufferedReader text = TextFile.open(file, MAX_CHARS)) {
            if (isJson(text)) {
                JsonWalk.read(text, parser::document);
            } else {
                parser.lines(text);
            }
        }
        SlotLeaders schedule = parser.schedule.build();
        if (schedule.isEmpty()) {
            throw new IOException("it names no leader; " + EXPECTED + " on each line");
        }
        return schedule;
    }

    /** Far quicker than parsing up to the limit, and the same for each format. UTF-16's zeros are passed over. */
    private static boolean hasTooManyKeys(Path file) throws IOException {
        byte[] chunk = new byte[1 << 16];
        int keys = 0;
        int run = 0;
        try (InputStream in = Files.newInputStream(file)) {
            for (long read = 0; read < MAX_CHARS && keys <= SlotLeaders.MAX_SLOTS; read += chunk.length) {
                int count = in.readNBytes(chunk, 0, chunk.length);
                if (count == 0) {
                    break;
                }
                for (int i = 0; i < count; i++) {
                    if (chunk[i] != 0) {
                        run = chunk[i] >= '0' && chunk[i] <= 'z' ? run + 1 : 0;
                        keys += run == MIN_KEY_CHARS ? 1 : 0;
                    }
                }
            }
        }
        return keys > SlotLeaders.MAX_SLOTS;
    }

    private static boolean isJson(BufferedReader text) throws IOException {
        text.mark(MAX_LINE_CHARS);
        int first = ' ';
        for (int i = 0; i < MAX_LINE_CHARS && Character.isWhitespace(first); i++) {
            first = text.read();
        }
        text.reset();
        return first == '{' || first == '[' || first == '/';
    }

    private void document(JsonWalk json) throws IOException {
        if (json.isArray()) {
            json.elements(this::entry);
            return;
        }
        json.fields(name -> {
            switch (name.strip().toLowerCase(Locale.ROOT)) {
                case "leaderscheduleentries" -> json.elements(this::entry);
                case "result" ->
                    throw new IllegalArgumentException("an RPC reply does not say which slots it is for;"
                            + " use `solana leader-schedule`, or set SOF_RPC_URL");
                default -> json.skip();
            }
        });
    }

    private void entry(JsonWalk json) throws IOException {
        JsonWalk.Scalars entry = json.scalars();
        schedule.put(entry.count("slot"), entry.text("leader"));
    }

    /** Not readLine, which would hold a line of any length. */
    private void lines(Reader text) throws IOException {
        char[] chunk = new char[1 << 14];
        StringBuilder line = new StringBuilder();
        long number = 1;
        try {
            for (int count = text.read(chunk); count >= 0; count = text.read(chunk)) {
                for (int i = 0; i < count; i++) {
                    if (chunk[i] == '\n') {
                        line(line.toString());
                        line.setLength(0);
                        number++;
                    } else if (line.append(chunk[i]).length() > MAX_LINE_CHARS) {
                        throw new IllegalArgumentException(EXPECTED);
                    }
                }
            }
            line(line.toString());
        } catch (IllegalArgumentException e) {
            throw new IOException("line " + number + ": " + e.getMessage(), e);
        }
    }

    private void line(String line) {
        int comment = line.indexOf('#');
        StringTokenizer words = new StringTokenizer(comment < 0 ? line : line.substring(0, comment), " \t,;|\"'");
        int count = words.countTokens();
        if (count == 0) {
            return;
        }
        String slot = words.nextToken();
        if (headingsLeft > 0 && Character.isLetter(slot.charAt(0)) && !line.matches(".*\\w{32}.*")) {
            headingsLeft--;
            return;
        }
        headingsLeft = 0;
        if (count != 2) {
            throw new IllegalArgumentException(EXPECTED + ", and nothing else");
        }
        schedule.put(slotOf(slot), words.nextToken());
    }

    private static long slotOf(String word) {
        if (word.length() > 18 || !word.chars().allMatch(c -> c >= '0' && c <= '9')) {
            throw new IllegalArgumentException("'" + word + "' is not a slot; " + EXPECTED);
        }
        return Long.parseLong(word);
    }
}
