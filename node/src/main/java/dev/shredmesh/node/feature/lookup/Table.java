package dev.shredmesh.node.feature.lookup;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.fasterxml.jackson.databind.JsonNode;
import dev.shredmesh.wire.key.Pubkey;
import java.util.Arrays;
import java.util.Base64;
import org.agrona.DirectBuffer;
import org.agrona.concurrent.UnsafeBuffer;
import org.jspecify.annotations.Nullable;

/** The addresses of one lookup table, as far as it had been extended when it was read. They never change. */
final class Table {
    static final String PROGRAM = "AddressLookupTab1e1111111111111111111111111";
    static final int MAX_ADDRESSES = 256;

    private static final int HEADER_LENGTH = 56;
    private static final int INITIALIZED = 1;
    /** What the heap holds for a cached table beyond its addresses. */
    private static final int OVERHEAD_BYTES = 192;

    private final UnsafeBuffer addresses;

    /** Since the cache last looked for a table to evict. */
    volatile boolean wasUsed;

    Table(byte[] addresses) {
        this.addresses = new UnsafeBuffer(addresses);
    }

    /** One element of a {@code getMultipleAccounts} reply in base64. Null unless it is a lookup table. */
    static @Nullable Table ofAccount(JsonNode account) {
        if (!PROGRAM.equals(account.path("owner").asText())) {
            return null;
        }
        byte[] data;
        try {
            data = Base64.getDecoder().decode(account.path("data").path(0).asText());
        } catch (IllegalArgumentException e) {
            return null;
        }
        int length = data.length - HEADER_LENGTH;
        boolean isTable = length >= 0
                && length <= MAX_ADDRESSES * Pubkey.LENGTH
                && length % Pubkey.LENGTH == 0
                && new UnsafeBuffer(data).getInt(0, LITTLE_ENDIAN) == INITIALIZED;
        return isTable ? new Table(Arrays.copyOfRange(data, HEADER_LENGTH, data.length)) : null;
    }

    int count() {
        return addresses.capacity() / Pubkey.LENGTH;
    }

    DirectBuffer addresses() {
        return addresses;
    }

    byte[] bytes() {
        return addresses.byteArray();
    }

    long heapBytes() {
        return (long) addresses.capacity() + OVERHEAD_BYTES;
    }

    boolean beginsWith(Table other) {
        int length = other.bytes().length;
        return length <= bytes().length && Arrays.equals(bytes(), 0, length, other.bytes(), 0, length);
    }
}
