package dev.shredmesh.node.feature.stream.plugin;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.AdmittedShred;

/** Which events a plugin takes, judged by the methods that it overrides. */
record Interests(boolean shreds, boolean batches, boolean transactions, boolean retractions) {
    /** Throws {@link LinkageError} if any public method of the plugin names a class that is missing. */
    static Interests of(Plugin plugin) {
        return new Interests(
                overrides(plugin, "onShred", AdmittedShred.class),
                overrides(plugin, "onBatch", Batch.class),
                overrides(plugin, "onTransaction", Batch.class, int.class, TransactionView.class),
                overrides(plugin, "onRetraction", Retraction.class));
    }

    boolean needsEntries() {
        return batches || transactions;
    }

    private static boolean overrides(Plugin plugin, String method, Class<?>... parameters) {
        try {
            return plugin.getClass().getMethod(method, parameters).getDeclaringClass() != Plugin.class;
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
    }
}
