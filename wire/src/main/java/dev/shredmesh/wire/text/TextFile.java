package dev.shredmesh.wire.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.shredmesh.wire.file.FileStreams;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

/**
 * The one place where a text file is decoded: UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.
 * Bytes of another encoding become {@link #UNDECODED}, so that they do harm only where the reader needs their meaning.
 */
public final class TextFile {
    public static final char UNDECODED = '\uFFFD';

    private static final int SNIFFED_BYTES = 64;

    private TextFile() {}

    /** The whole text, as {@link #open} gives it. */
    public static String read(Path file, long maxChars) throws IOException {
        try (Reader reader = open(file, maxChars)) {
            StringWriter text = new StringWriter();
            reader.transferTo(text);
            return text.toString();
        }
    }

    /**
     * Streams the text with every line ended by {@code \n}, no-break spaces as spaces, and invisible marks removed.
     * Reading fails at a NUL character and beyond {@code maxChars}.
     */
    public static BufferedReader open(Path file, long maxChars) throws IOException {
        InputStream in = new BufferedInputStream(FileStreams.open(file));
        try {
            in.mark(SNIFFED_BYTES);
            Charset charset = charsetOf(in.readNBytes(SNIFFED_BYTES));
            in.reset();
            return new BufferedReader(new PlainReader(new InputStreamReader(in, charset), maxChars));
        } catch (IOException e) {
            in.close();
            throw e;
        }
    }

    /** Without a mark, UTF-16 shows itself by the zero half of each ASCII character. */
    private static Charset charsetOf(byte[] head) {
        int mark = head.length < 2 ? 0 : (head[0] & 0xFF) << 8 | (head[1] & 0xFF);
        if (mark == 0xFFFE && head.length >= 4 && head[2] == 0 && head[3] == 0) {
            return Charset.forName("UTF-32LE");
        }
        if (mark == 0xFFFE || mark == 0xFEFF) {
            return StandardCharsets.UTF_16;
        }
        int[] zeros = new int[2];
        for (int i = 0; i < head.length; i++) {
            zeros[i & 1] += head[i] == 0 ? 1 : 0;
        }
        if (zeros[0] == zeros[1]) {
            return UTF_8;
        }
        return zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
    }
}
