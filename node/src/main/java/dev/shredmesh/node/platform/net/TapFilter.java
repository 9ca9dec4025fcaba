package dev.shredmesh.node.platform.net;

import dev.shredmesh.wire.capture.Unpacker;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * The classic BPF program of a tap. The kernel runs it before it copies or queues anything, so other traffic costs these
 * few instructions and wakes nobody. Offsets count from the IP header.
 */
final class TapFilter {
    static final int INSTRUCTION_LENGTH = 8;

    private static final int LOAD_WORD = 0x20;
    private static final int LOAD_HALF = 0x28;
    private static final int LOAD_BYTE = 0x30;
    private static final int LOAD_HALF_AFTER_X = 0x48;
    private static final int X_IS_HEADER_LENGTH = 0xB1;
    private static final int AND = 0x54;
    private static final int IF_EQUAL = 0x15;
    private static final int IF_AT_LEAST = 0x35;
    private static final int RETURN = 0x06;

    private static final int ETHER_TYPE = -0x1000;
    private static final int PACKET_TYPE = -0x1000 + 4;

    /** Above it lies what this host sends, which loopback would show twice. */
    private static final int FOR_ANOTHER_HOST = 3;

    private static final int UDP = 17;

    private static final int NEXT = -1;
    private static final int IPV4_PORT = 10;
    private static final int IPV6 = 13;
    private static final int ACCEPT = 18;
    private static final int REFUSE = 19;

    private final ByteBuffer code =
            ByteBuffer.allocateDirect((REFUSE + 1) * INSTRUCTION_LENGTH).order(ByteOrder.nativeOrder());

    private TapFilter() {}

    /** Off the heap, since the kernel is given its address. */
    static ByteBuffer of(int port) {
        return new TapFilter()
                .op(LOAD_WORD, PACKET_TYPE)
                .jump(IF_AT_LEAST, FOR_ANOTHER_HOST, REFUSE, NEXT)
                .op(LOAD_WORD, ETHER_TYPE)
                .jump(IF_EQUAL, 0x0800, NEXT, IPV6)
                .op(LOAD_BYTE, 9)
                .jump(IF_EQUAL, UDP, NEXT, REFUSE)
                // A later fragment has no port: take it if it could be part of a shred.
                .op(LOAD_HALF, 6)
                .op(AND, 0x1FFF)
                .jump(IF_EQUAL, 0, IPV4_PORT, NEXT)
                .jump(IF_AT_LEAST, Unpacker.MAX_FRAGMENTED / 8, REFUSE, ACCEPT)
                .label(IPV4_PORT)
                .op(X_IS_HEADER_LENGTH, 0)
                .op(LOAD_HALF_AFTER_X, 2)
                .jump(IF_EQUAL, port, ACCEPT, REFUSE)
                // A shred fits IPv6's smallest MTU, so it has no fragment header.
                .label(IPV6)
                .jump(IF_EQUAL, 0x86DD, NEXT, REFUSE)
                .op(LOAD_BYTE, 6)
                .jump(IF_EQUAL, UDP, NEXT, REFUSE)
                .op(LOAD_HALF, 42)
                .jump(IF_EQUAL, port, ACCEPT, REFUSE)
                .label(ACCEPT)
                .op(RETURN, Integer.MAX_VALUE)
                .label(REFUSE)
                .op(RETURN, 0)
                .code;
    }

    private TapFilter op(int opcode, int operand) {
        return jump(opcode, operand, NEXT, NEXT);
    }

    private TapFilter jump(int opcode, int operand, int ifTrue, int ifFalse) {
        int next = here() + 1;
        code.putShort((short) opcode)
                .put((byte) (ifTrue == NEXT ? 0 : ifTrue - next))
                .put((byte) (ifFalse == NEXT ? 0 : ifFalse - next))
                .putInt(operand);
        return this;
    }

    private TapFilter label(int instruction) {
        if (instruction != here()) {
            throw new IllegalStateException("label " + instruction + " stands at " + here());
        }
        return this;
    }

    private int here() {
        return code.position() / INSTRUCTION_LENGTH;
    }
}
