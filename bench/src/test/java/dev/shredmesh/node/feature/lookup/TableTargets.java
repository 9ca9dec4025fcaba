package dev.shredmesh.node.feature.lookup;

import dev.shredmesh.bench.fuzz.FuzzTarget;
import dev.shredmesh.bench.fuzz.ScratchFile;
import dev.shredmesh.node.platform.control.Json;
import dev.shredmesh.wire.key.Pubkey;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;

/** Lookup tables as RPC gives them, and as the cache's file holds them. */
public final class TableTargets {
    private TableTargets() {}

    /** An account's data, and the same bytes as if they were its base64. */
    public static FuzzTarget account() {
        return new FuzzTarget() {
            @Override
            public List<byte[]> seeds() {
                return List.of(ByteBuffer.allocate(56 + 2 * Pubkey.LENGTH)
                        .put((byte) 1)
                        .array());
            }

            @Override
            public boolean run(byte[] input) {
                read(new String(input, StandardCharsets.ISO_8859_1));
                return read(Base64.getEncoder().encodeToString(input));
            }
        };
    }

    public static FuzzTarget file() {
        ScratchFile file = new ScratchFile();
        return new FuzzTarget() {
            @Override
            public List<byte[]> seeds() throws IOException {
                Path seed = file.holding(new byte[0]);
                new TableFile("genesis", Map.of(Pubkey.parse(Table.PROGRAM), new Table(new byte[2 * Pubkey.LENGTH])))
                        .write(seed);
                return List.of(Files.readAllBytes(seed));
            }

            @Override
            public boolean run(byte[] input) throws IOException {
                Path path = file.holding(input);
                try {
                    TableFile.read(path, 1 << 16).tables().values().forEach(TableTargets::check);
                    return true;
                } catch (IOException refused) {
                    return false;
                }
            }
        };
    }

    private static boolean read(String base64) {
        Table table = Table.ofAccount(Json.MAPPER.valueToTree(Map.of("owner", Table.PROGRAM, "data", List.of(base64))));
        if (table != null) {
            check(table);
        }
        return table != null;
    }

    private static void check(Table table) {
        if (table.count() > Table.MAX_ADDRESSES || table.bytes().length != table.count() * Pubkey.LENGTH) {
            throw new AssertionError("a table of " + table.bytes().length + " bytes");
        }
    }
}
