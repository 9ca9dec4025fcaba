package dev.shredmesh.node.feature.stream.plugin;

import dev.shredmesh.forkgraph.batch.Batch;
import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.batch.Retraction;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.forkgraph.plugin.SlotStart;
import dev.shredmesh.wire.entry.TransactionView;
import dev.shredmesh.wire.shred.AdmittedShred;

/**
 * Which events a plugin takes, judged by the methods that it overrides.
 *
 * @param progress any of the rarer events that only the reading of entries brings
 */
record Interests(boolean shreds, boolean early, boolean batches, boolean transactions, boolean progress) {
    /** Throws {@link LinkageError} if any public method of the plugin names a class that is missing. */
    static Interests of(Plugin plugin) {
        return new Interests(
                overrides(plugin, "onShred", AdmittedShred.class),
                overrides(plugin, "onEarlyTransaction", BatchPrefix.class, int.class, TransactionView.class),
                overrides(plugin, "onBatch", Batch.class),
                overrides(plugin, "onTransaction", Batch.class, int.class, TransactionView.class),
                overrides(plugin, "onRetraction", Retraction.class)
                        || overrides(plugin, "onSlotStart", SlotStart.class)
                        || overrides(plugin, "onBlockEnd", BlockEnd.class));
    }

    boolean needsEntries() {
        return early || batches || transactions;
    }

    private static boolean overrides(Plugin plugin, String method, Class<?>... parameters) {
        try {
            return plugin.getClass().getMethod(method, parameters).getDeclaringClass() != Plugin.class;
        } catch (NoSuchMethodException e) {
            throw new IllegalStateException(e);
        }
    }
}
