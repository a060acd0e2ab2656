namespace MongoRepo.Scenarios.Linq;

/// <summary>The collections that a query runs on: lists in memory, or a database.</summary>
public sealed record Sources(
    IQueryable<Order> Orders,
    IQueryable<Customer> Customers,
    IQueryable<Depot> Depots,
    IQueryable<Pet> Pets,
    IQueryable<Dog> Dogs)
{
    public static Sources InMemory() => new(
        Data.Orders().AsQueryable(),
        Data.Customers().AsQueryable(),
        Data.Depots().AsQueryable(),
        Data.Pets().AsQueryable(),
        Data.Pets().OfType<Dog>().AsQueryable());

    public static Sources Of(IMongoTemplate template) => new(
        template.AsQueryable<Order>(),
        template.AsQueryable<Customer>(),
        template.AsQueryable<Depot>(),
        template.AsQueryable<Pet>(),
        template.AsQueryable<Dog>());

    public static async Task Seed(IMongoTemplate template)
    {
        await template.SaveAllAsync(Data.Orders());
        await template.SaveAllAsync(Data.Customers());
        await template.SaveAllAsync(Data.Depots());
        await template.SaveAllAsync(Data.Pets());
        await template.SaveAllAsync(Gadget.All());
    }

    public static IEnumerable<T> All<T>() =>
        Data.Orders().Concat<object>(Data.Customers()).Concat(Data.Depots()).Concat(Data.Pets())
            .Concat(Gadget.All()).OfType<T>();
}
