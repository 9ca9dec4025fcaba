package dev.shredmesh.wire.shred;

/** Takes each admitted shred once. */
@FunctionalInterface
public interface ShredListener {
    void onShred(AdmittedShred admitted);
}
