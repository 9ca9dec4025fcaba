package dev.shredmesh.wire.key;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.shredmesh.wire.file.AtomicFile;
import dev.shredmesh.wire.text.TextFile;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import org.agrona.concurrent.UnsafeBuffer;

/** The Solana CLI's key file: a JSON array of the 32 seed bytes, then the 32 of the public key. No error quotes it. */
public final class KeyFile {
    private static final int LENGTH = Identity.SEED_LENGTH + Pubkey.LENGTH;
    private static final int MAX_CHARS = 16 * 1024;
    private static final String EXPECTED = "expected a JSON array of 64 numbers from 0 to 255, as solana-keygen writes";

    private KeyFile() {}

    public static Identity read(Path file) throws IOException {
        byte[] pair = parse(TextFile.read(file, MAX_CHARS).strip());
        Identity identity = Identity.fromSeed(Arrays.copyOf(pair, Identity.SEED_LENGTH));
        if (!identity.pubkey().isAt(new UnsafeBuffer(pair), Identity.SEED_LENGTH)) {
            throw new IOException("the key file is damaged: its public key does not belong to its seed");
        }
        return identity;
    }

    /** For the owner alone, whole or not at all. Throws {@link FileAlreadyExistsException} rather than overwrite. */
    public static void create(Path file, Identity identity) throws IOException {
        StringJoiner json = new StringJoiner(",", "[", "]");
        for (byte[] half : List.of(identity.seed(), identity.pubkey().toBytes())) {
            for (byte b : half) {
                json.add(Integer.toString(b & 0xFF));
            }
        }
        AtomicFile.create(file, json.toString().getBytes(US_ASCII));
    }

    /** Makes the key if there is none. Of two processes that race, both get the winner's. */
    public static Identity readOrCreate(Path file) throws IOException {
        if (Files.exists(file)) {
            return read(file);
        }
        try {
            Identity identity = Identity.generate();
            create(file, identity);
            return identity;
        } catch (FileAlreadyExistsException lostRace) {
            return read(file);
        }
    }

    private static byte[] parse(String text) throws IOException {
        if (!text.startsWith("[") || !text.endsWith("]")) {
            throw new IOException((text.isEmpty() ? "the file is empty: " : "not a key file: ") + EXPECTED);
        }
        String[] numbers = text.substring(1, text.length() - 1).strip().split("\\s*,\\s*", 0);
        if (numbers.length != LENGTH) {
            throw new IOException("not a key file (" + numbers.length + " items): " + EXPECTED);
        }
        byte[] pair = new byte[LENGTH];
        for (int i = 0; i < LENGTH; i++) {
            if (!numbers[i].matches("[0-9]{1,3}") || Integer.parseInt(numbers[i]) > 0xFF) {
                throw new IOException("not a key file (see item " + (i + 1) + "): " + EXPECTED);
            }
            pair[i] = (byte) Integer.parseInt(numbers[i]);
        }
        return pair;
    }
}
