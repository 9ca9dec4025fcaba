package dev.shredmesh.node.feature.grpc;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A protobuf message, decoded by hand into its field numbers. */
final class Proto {
    private final Map<Integer, List<Object>> fields = new HashMap<>();

    Proto(byte[] bytes) {
        for (ByteBuffer in = ByteBuffer.wrap(bytes); in.hasRemaining(); ) {
            int tag = (int) varint(in);
            long number = varint(in);
            Object value = number;
            if ((tag & 7) == 2) {
                value = new byte[(int) number];
                in.get((byte[]) value);
            }
            fields.computeIfAbsent(tag >> 3, unused -> new ArrayList<>()).add(value);
        }
    }

    /** A message of one short string. */
    static byte[] string(int field, String text) {
        return ByteBuffer.allocate(2 + text.length())
                .put((byte) (field << 3 | 2))
                .put((byte) text.length())
                .put(text.getBytes(US_ASCII))
                .array();
    }

    boolean has(int field) {
        return fields.containsKey(field);
    }

    long number(int field) {
        return has(field) ? (Long) fields.get(field).get(0) : 0;
    }

    byte[] bytes(int field) {
        return (byte[]) fields.get(field).get(0);
    }

    Proto message(int field) {
        return new Proto(bytes(field));
    }

    List<Proto> messages(int field) {
        return fields.get(field).stream()
                .map(bytes -> new Proto((byte[]) bytes))
                .toList();
    }

    private static long varint(ByteBuffer in) {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            byte next = in.get();
            value |= (next & 0x7FL) << shift;
            if (next >= 0) {
                return value;
            }
        }
    }
}
