package dev.shredmesh.node.platform.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.IOException;
import java.net.NetworkInterface;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Network interfaces by name. They come and go, so look one up each time. */
public final class Devices {
    private static final int MAX_NAME_LENGTH = 15;

    private Devices() {}

    /** Throws {@link IllegalArgumentException}. */
    public static String parseName(String text) {
        if (!text.matches("[^\\s/:]{1," + MAX_NAME_LENGTH + "}")) {
            throw new IllegalArgumentException("expected the name of a network interface, such as eth0");
        }
        return text;
    }

    /** For Linux. Unlike the JDK it also finds an interface that has no address. */
    static int indexOf(String name) throws IOException {
        int index = Calls.if_nametoindex((name + '\0').getBytes(UTF_8));
        if (index == 0) {
            throw new IOException("there is no interface " + name);
        }
        return index;
    }

    static NetworkInterface named(String name) throws IOException {
        NetworkInterface device = NetworkInterface.getByName(name);
        if (device == null) {
            throw new IOException("there is no interface " + name + " with an address");
        }
        return device;
    }

    /** Room for a C struct. */
    static ByteBuffer struct(int length) {
        return ByteBuffer.allocate(length).order(ByteOrder.nativeOrder());
    }

    /** Returns as {@code setsockopt} does, where Netty's would hide the error's number. */
    static int setOption(LinuxUdpSocket socket, int level, int option, ByteBuffer value) {
        byte[] bytes = new byte[value.capacity()];
        value.get(0, bytes);
        return Calls.setsockopt(socket.socket.intValue(), level, option, bytes, bytes.length);
    }

    private static final class Calls {
        static {
            Native.register(Calls.class, Platform.C_LIBRARY_NAME);
        }

        static native int if_nametoindex(byte[] name);

        static native int setsockopt(int fd, int level, int option, byte[] value, int length);
    }
}
