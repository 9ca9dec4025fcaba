package dev.shredmesh.gossip.codec;

/**
 * The software that a node says it runs.
 *
 * @param minor bits 14 and 15 mark a pre-release, whose number is then in {@code patch}
 */
public record NodeVersion(int major, int minor, int patch, int commit, int featureSet, int client) {
    /** Far above the official client ids, which grow from 0. */
    private static final int SHREDMESH_CLIENT = 10_000;

    public static final NodeVersion SHREDMESH = new NodeVersion(0, 1, 0, 0, 0, SHREDMESH_CLIENT);

    static NodeVersion read(BincodeReader in) throws MalformedMessageException {
        return new NodeVersion(in.varU16(), in.varU16(), in.varU16(), in.u32(), in.u32(), in.varU16());
    }

    public boolean isShredmesh() {
        return client == SHREDMESH_CLIENT;
    }

    void write(BincodeWriter out) {
        out.varint(major)
                .varint(minor)
                .varint(patch)
                .u32(commit)
                .u32(featureSet)
                .varint(client);
    }
}
