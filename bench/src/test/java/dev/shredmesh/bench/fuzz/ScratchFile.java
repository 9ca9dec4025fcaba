package dev.shredmesh.bench.fuzz;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;

/** The one file through which a target hands its input to a parser that takes a path. */
public final class ScratchFile {
    private Path file;

    public Path holding(byte[] input) throws IOException {
        if (file == null) {
            file = Files.createTempFile("fuzz", "");
            file.toFile().deleteOnExit();
        }
        // Emptying a file first would make ext4 flush it at each close.
        try (RandomAccessFile out = new RandomAccessFile(file.toFile(), "rw")) {
            out.write(input);
            out.setLength(input.length);
        }
        return file;
    }
}
