package dev.shredmesh.node.feature.grpc.access;

import java.io.IOException;
import java.nio.file.Path;

/** The reader of the token file, which is not public, for the fuzzer. */
public final class TokenFile {
    private TokenFile() {}

    public static void read(Path file) throws IOException {
        Tokens.read(file);
    }
}
