package dev.shredmesh.bench.fuzz;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import dev.shredmesh.wire.key.Verifier;
import dev.shredmesh.wire.net.DatagramSink;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.agrona.concurrent.UnsafeBuffer;

/**
 * Reads a fuzzer's input as edits to the messages of an honest conversation, which gets the fuzzer past the handshakes.
 * An edit is the message's number, an action, a position of two bytes, a length, and that many bytes.
 */
public final class Tampering {
    /** For a target's seeds: edits that change nothing of use, for the fuzzer to vary. */
    public static final List<byte[]> NONE =
            List.of(HexFormat.of().parseHex("ff00000000" + "fe00400008ffffffffffffffff" + "fd0040000100"));

    /** A peer signs whatever it likes with its own key. */
    public static final Verifier ANY_SIGNATURE = (key, message, offset, length, signature, at) -> true;

    private static final int EDIT_HEADER = 5;
    private static final int MAX_EDIT_BYTES = 32;

    private final Map<Integer, List<Edit>> edits = new HashMap<>();
    private int messages;

    private enum Action {
        OVERWRITE,
        INSERT,
        CUT,
        DROP,
        REPEAT
    }

    private record Edit(Action action, int position, ByteBuffer bytes) {}

    public Tampering(byte[] input) {
        ByteBuffer script = ByteBuffer.wrap(input).order(LITTLE_ENDIAN);
        while (script.remaining() >= EDIT_HEADER) {
            int message = script.get() & 0xFF;
            Action action = Action.values()[(script.get() & 0xFF) % Action.values().length];
            int position = script.getChar();
            byte[] bytes = new byte[Math.min((script.get() & 0xFF) % MAX_EDIT_BYTES, script.remaining())];
            script.get(bytes);
            edits.computeIfAbsent(message, unused -> new ArrayList<>())
                    .add(new Edit(action, position, ByteBuffer.wrap(bytes)));
        }
    }

    public DatagramSink of(DatagramSink wire) {
        return (to, buffer, offset, length) -> {
            byte[] datagram = new byte[length];
            buffer.getBytes(offset, datagram);
            apply(datagram).forEach(sent -> wire.send(to, new UnsafeBuffer(sent), 0, sent.length));
            return true;
        };
    }

    /** What is sent in place of the conversation's next message. */
    public List<byte[]> apply(byte[] original) {
        List<byte[]> sent = new ArrayList<>();
        byte[] message = original.clone();
        for (Edit edit : edits.getOrDefault(messages++, List.of())) {
            int at = edit.position % (message.length + 1);
            int count = edit.bytes.capacity();
            switch (edit.action) {
                case OVERWRITE -> edit.bytes.get(0, message, at, Math.min(count, message.length - at));
                case INSERT ->
                    message = ByteBuffer.allocate(message.length + count)
                            .put(message, 0, at)
                            .put(edit.bytes.duplicate())
                            .put(message, at, message.length - at)
                            .array();
                case CUT -> message = Arrays.copyOf(message, at);
                case REPEAT -> sent.add(message.clone());
                case DROP -> {
                    return sent;
                }
            }
        }
        sent.add(message);
        return sent;
    }
}
