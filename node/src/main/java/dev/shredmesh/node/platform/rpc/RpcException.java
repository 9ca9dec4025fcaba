package dev.shredmesh.node.platform.rpc;

import java.io.IOException;

/** The server is there and understood the call, but answered with an error. The message is safe to show. */
public final class RpcException extends IOException {
    private static final long serialVersionUID = 1;

    static final int METHOD_NOT_FOUND = -32601;

    private final int code;

    RpcException(int code, String message) {
        super(message);
        this.code = code;
    }

    public boolean isUnknownMethod() {
        return code == METHOD_NOT_FOUND;
    }
}
