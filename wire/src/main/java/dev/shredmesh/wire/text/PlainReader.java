package dev.shredmesh.wire.text;

import java.io.IOException;
import java.io.Reader;

/** Removes the differences that an editor does not show, and bounds the length. */
final class PlainReader extends Reader {
    private final Reader source;
    private final long maxChars;
    private long chars;
    private boolean afterReturn;

    PlainReader(Reader source, long maxChars) {
        this.source = source;
        this.maxChars = maxChars;
    }

    @Override
    public int read(char[] buffer, int offset, int length) throws IOException {
        int kept = 0;
        while (kept == 0 && length > 0) {
            int count = source.read(buffer, offset, length);
            if (count < 0) {
                return count;
            }
            chars += count;
            if (chars > maxChars) {
                throw new IOException("too long: more than " + maxChars + " characters");
            }
            kept = clean(buffer, offset, count);
        }
        return kept;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }

    private int clean(char[] buffer, int offset, int count) throws IOException {
        int end = offset;
        for (int i = offset; i < offset + count; i++) {
            char c = buffer[i];
            switch (c) {
                case 0 -> throw new IOException("not a text file");
                case 0xFEFF, 0x200B, 0x200E, 0x200F, 0x2060, 0x1A -> {} // Marks, and DOS's end of file.
                case 0xA0, 0x2007, 0x202F -> buffer[end++] = ' ';
                case '\r' -> buffer[end++] = '\n';
                default -> {
                    if (c != '\n' || !afterReturn) {
                        buffer[end++] = c;
                    }
                }
            }
            afterReturn = c == '\r';
        }
        return end - offset;
    }
}
