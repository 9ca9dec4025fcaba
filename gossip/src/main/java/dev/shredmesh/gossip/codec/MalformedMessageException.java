package dev.shredmesh.gossip.codec;

/** A datagram breaks the format or a sanitize rule. Strangers cause it at will, so it has no stack trace. */
public final class MalformedMessageException extends Exception {
    private static final long serialVersionUID = 1;

    MalformedMessageException(String rule) {
        super(rule, null, false, false);
    }

    static void require(boolean holds, String breach) throws MalformedMessageException {
        if (!holds) {
            throw new MalformedMessageException(breach);
        }
    }
}
