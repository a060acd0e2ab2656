namespace ReleasedUser.Data;

/// <summary>The entities of one class that the program stores.</summary>
public abstract class EntitySet
{
    /// <summary>The entities as the source spells them, in the order of their ids.</summary>
    public abstract IEnumerable<object> Literals { get; }

    public static EntitySet Of<T>(params T[] entities)
        where T : class => new Typed<T>(entities);

    public abstract Task SaveNew(IMongoTemplate template);

    public abstract Task<IEnumerable<object>> Load(IMongoTemplate template);

    public abstract Task LoadAndSaveBack(IMongoTemplate template);

    private sealed class Typed<T>(T[] entities) : EntitySet
        where T : class
    {
        public override IEnumerable<object> Literals => entities;

        public override Task SaveNew(IMongoTemplate template) => template.SaveAllAsync(entities);

        public override async Task<IEnumerable<object>> Load(IMongoTemplate template) => await All(template);

        public override async Task LoadAndSaveBack(IMongoTemplate template) =>
            await template.SaveAllAsync(await All(template));

        private static Task<IReadOnlyList<T>> All(IMongoTemplate template) =>
            template.WithOptions(new QueryOptions { Hint = "_id_" }).FindAsync(FilterDefinition<T>.Empty);
    }
}
