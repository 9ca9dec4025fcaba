package dev.shredmesh.node.platform.net;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.jna.Native;
import com.sun.jna.Platform;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;

/** The few calls of 64-bit Linux that neither the JDK nor Netty offers without allocating. Pointers are longs. */
public final class LibC {
    /** The highest core that {@link #pinCurrentThread} takes. */
    public static final int MAX_CORE = 1023;

    public static final int SCHED_OTHER = 0;
    public static final int SCHED_IDLE = 5;

    static final int DGRAM_NONBLOCK_CLOEXEC = 0x2 | 0x800 | 0x80000;
    static final int EINTR = 4;
    static final int EIO = 5;
    static final int EAGAIN = 11;
    static final int EINVAL = 22;
    static final int EMSGSIZE = 90;

    private static final int SCHED_POLICY_OFFSET = 4;
    private static final int SCHED_RUNTIME_OFFSET = 24;

    /** No shorter, or a tick in the middle of a burst hands the core to any waiting thread until the next tick. */
    private static final long SLICE_NS = 1_000_000;

    private static final int READ_CLOEXEC = 0x80000;
    private static final int FADV_DONTNEED = 4;
    private static final short AF_UNIX = 1;
    private static final int CPU_SET_LENGTH = (MAX_CORE + 1) / Byte.SIZE;
    private static final boolean IS_AVAILABLE = link();

    private LibC() {}

    public static boolean isAvailable() {
        return IS_AVAILABLE;
    }

    /** Binds the calling thread to one core. */
    public static void pinCurrentThread(int core) throws IOException {
        if (!IS_AVAILABLE) {
            throw new IOException("pinning needs 64-bit Linux");
        }
        BitSet cores = new BitSet();
        cores.set(core);
        check(confine(0, cores));
    }

    /** Binds a thread to these cores, as far as it may be; negative if not. A thread is Linux's id, or 0 for the caller. */
    public static int confine(int thread, BitSet cores) {
        return sched_setaffinity(thread, CPU_SET_LENGTH, Arrays.copyOf(cores.toByteArray(), CPU_SET_LENGTH));
    }

    /** Empty where that cannot be told. */
    public static BitSet coresOfCurrentThread() {
        byte[] cores = new byte[CPU_SET_LENGTH];
        return IS_AVAILABLE && sched_getaffinity(0, cores.length, cores) == 0 ? BitSet.valueOf(cores) : new BitSet();
    }

    /** False if the thread has another policy than {@code from}, or the kernel refuses. */
    public static boolean changePolicy(int thread, int from, int to) {
        return sched_getscheduler(thread) == from && sched_setscheduler(thread, to, new byte[Integer.BYTES]) == 0;
    }

    public static void renice(int thread, int niceness) {
        setpriority(0, thread, niceness);
    }

    /**
     * Asks for a time slice below the default, with which the calling thread, when it wakes, takes its core from a thread that
     * has a longer one. Its share of the core stays the same. Before Linux 6.12, and under another policy, nothing changes.
     */
    public static void preferPromptWakeUp() {
        long setAttributes = Platform.isIntel() ? 314 : 274;
        ByteBuffer attributes = ByteBuffer.allocate(48).order(ByteOrder.nativeOrder());
        if (IS_AVAILABLE
                && (Platform.isIntel() || Platform.isARM())
                && syscall(setAttributes + 1, 0, attributes.array(), attributes.capacity(), 0) == 0
                && attributes.getInt(SCHED_POLICY_OFFSET) == SCHED_OTHER) {
            syscall(
                    setAttributes,
                    0,
                    attributes.putLong(SCHED_RUNTIME_OFFSET, SLICE_NS).array(),
                    0,
                    0);
        }
    }

    /** The calling thread, and those that it starts, get less of a contended core. It cannot be undone. */
    public static void lowerPriority(int steps) {
        if (IS_AVAILABLE) {
            nice(steps);
        }
    }

    /** Has the kernel begin to write a file's first bytes, and free those of their pages that are written and not mapped. */
    public static void uncache(Path file, long bytes) {
        int fd = IS_AVAILABLE ? open(file.toString(), READ_CLOEXEC) : -1;
        if (fd >= 0) {
            posix_fadvise(fd, 0, bytes, FADV_DONTNEED);
            close(fd);
        }
    }

    /** Sends one datagram without blocking. A path that begins with a zero byte is an abstract one. */
    public static void sendUnixDatagram(String path, byte[] datagram) throws IOException {
        if (!IS_AVAILABLE) {
            throw new IOException("Unix datagrams need 64-bit Linux");
        }
        byte[] name = path.getBytes(UTF_8);
        byte[] address = ByteBuffer.allocate(Short.BYTES + name.length)
                .order(ByteOrder.nativeOrder())
                .putShort(AF_UNIX)
                .put(name)
                .array();
        int fd = check(socket(AF_UNIX, DGRAM_NONBLOCK_CLOEXEC, 0));
        try {
            check((int) sendto(fd, datagram, datagram.length, 0, address, address.length));
        } finally {
            close(fd);
        }
    }

    static int check(int result) throws IOException {
        if (result < 0) {
            throw new IOException(strerror(errno()));
        }
        return result;
    }

    static int errno() {
        return Native.getLastError();
    }

    static native int socket(int family, int type, int protocol);

    static native int dup(int fd);

    static native int bind(int fd, byte[] address, int length);

    static native int recvmmsg(int fd, long messages, int count, int flags, long timeout);

    static native int sendmmsg(int fd, long messages, int count, int flags);

    private static native long sendto(
            int fd, byte[] datagram, long length, int flags, byte[] address, int addressLength);

    private static native int nice(int increment);

    private static native int open(String path, int flags);

    private static native int posix_fadvise(int fd, long offset, long length, int advice);

    private static native void close(int fd);

    /** For {@code sched_setattr} and {@code sched_getattr}, which glibc has only lately. */
    private static native long syscall(long number, long thread, byte[] attributes, long third, long fourth);

    private static native int sched_setaffinity(int thread, long length, byte[] cores);

    private static native int sched_getaffinity(int thread, long length, byte[] cores);

    private static native int sched_getscheduler(int thread);

    private static native int sched_setscheduler(int thread, int policy, byte[] priority);

    private static native int setpriority(int kind, int thread, int niceness);

    private static native String strerror(int errno);

    private static boolean link() {
        try {
            if (!Platform.isLinux() || !Platform.is64Bit()) {
                return false;
            }
            Native.register(LibC.class, Platform.C_LIBRARY_NAME);
            return true;
        } catch (LinkageError unavailable) {
            return false;
        }
    }
}
