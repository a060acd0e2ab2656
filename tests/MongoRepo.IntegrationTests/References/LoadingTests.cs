using System.Collections.Immutable;
using Microsoft.Extensions.Logging;
using MongoDB.Driver.Linq;

namespace MongoRepo.IntegrationTests.References;

public sealed class LoadingTests : DatabaseTest
{
    public sealed record Customer(int Id, string Name);

    public sealed record Product(int Id);

    public sealed record Order(
        int Id,
        [property: DbRef] Customer? Customer,
        [property: DocumentReference] List<Product> Products);

    public sealed record Strict(int Id, [property: DbRef(Required = true)] Customer Customer);

    public sealed class Ring(int id, Ring? next)
    {
        public int Id { get; } = id;
        [DbRef] public Ring? Next { get; } = next;
        public string Made { get; set; } = "by the constructor";
    }

    public interface IOrders : IRepository<Order>
    {
        Task<Window<Order>> FindTop1000ByOrderByIdAsync(ScrollPosition position);
    }

    private static readonly Dictionary<string, Func<IOrders, IMongoTemplate, Task<IEnumerable<Order>>>> Reads = new()
    {
        ["list"] = async (orders, _) => await orders.FindAllAsync(),
        ["page"] = async (orders, _) => (await orders.FindAllAsync(new PageRequest(0, 2000))).Items,
        ["window"] = async (orders, _) => (await orders.FindTop1000ByOrderByIdAsync(ScrollPosition.Start)).Items,
        ["template"] = async (_, template) => await template.FindAsync(FilterDefinition<Order>.Empty),
        ["LINQ"] = async (orders, _) => await orders.AsQueryable().Where(order => order.Id >= 0).ToListAsync(),
        ["LINQ, wrapped"] = (orders, _) => Task.FromResult(
            orders.AsQueryable().Select(order => new { Whole = order }).ToList().Select(row => row.Whole)),
    };

    protected override void Register(MongoRepoBuilder builder) => builder.AddRepository<IOrders>();

    private static string[] ReadNames() => [.. Reads.Keys];

    [TestCaseSource(nameof(ReadNames))]
    public async Task ThousandOrders_HoweverTheyAreRead_CostThreeQueries(string read)
    {
        await StoreOrders();

        var orders = (await Reads[read](Get<IOrders>(), Template)).ToList();

        Assert.That(Commands.Names.Count(name => name is "find" or "aggregate"), Is.EqualTo(3));
        Assert.That(orders, Has.Count.EqualTo(1000));
        Assert.That(orders[107].Products.Select(product => product.Id), Is.EqualTo([107, 3, 107, 2, 1]));
        Assert.That(orders[107].Customer, Is.EqualTo(new Customer(7, "c7")).And.SameAs(orders[907].Customer));
    }

    [Test]
    public async Task Stream_LoadsReferencesForEachBatch()
    {
        await StoreOrders();

        var orders = await Get<IOrders>().StreamAllAsync().ToListAsync();

        Assert.That(orders.Count(order => order is { Customer: not null, Products.Count: 5 }), Is.EqualTo(1000));
        Assert.That(Commands.Named("find"), Has.Count.EqualTo(1 + (2 * (1 + Commands.Named("getMore").Count))));
    }

    [Test]
    public async Task Linq_SelectsAReference_GivesTheTarget()
    {
        await StoreOrders();

        var rows = await Get<IOrders>().AsQueryable().Where(it => it.Id == 5).Select(it => it.Customer).ToListAsync();

        Assert.That(rows, Is.EqualTo([new Customer(5, "c5")]));
    }

    [Test]
    public async Task HugeSetOfTargets_IsFetchedInChunks()
    {
        var ids = Enumerable.Range(0, 60_000).ToImmutableArray();
        await Repository<Product>().InsertAllAsync(ids.Select(id => new Product(id)));
        await Store("order", $"{{ _id: 1, Products: [{string.Join(',', ids)}] }}");

        var order = (await Get<IOrders>().FindByIdAsync("1"))!;

        Assert.That(order.Products.Select(product => product.Id).SequenceEqual(ids), Is.True);
        Assert.That(Commands.Named("find"), Has.Count.EqualTo(3));
    }

    [Test]
    public async Task MissingTarget_IsNullOrLeftOut_WithAWarning()
    {
        await Store("product", "{ _id: 2 }");
        await Store("order", "{ _id: 1, Customer: { $ref: 'customer', $id: 9 }, Products: [1, NumberLong(2), 1] }");

        var order = (await Get<IOrders>().FindByIdAsync("1"))!;

        Assert.That(order.Customer, Is.Null);
        Assert.That(order.Products, Is.EqualTo([new Product(2)]));
        Assert.That(Logs.At(LogLevel.Warning), Is.EqualTo(
        [
            "Order.Customer has no target: 'customer' has no document with the id 9.",
            "Order.Products has no target: 'product' has no document with the id 1.",
        ]));
    }

    [TestCase("{ $ref: 'customer', $id: 9 }", "Strict.Customer is Required")]
    [TestCase("9", "mark Strict.Customer [DocumentReference]")]
    public async Task RequiredTargetIsMissingOrNoDbRef_Throws(string stored, string cause)
    {
        await Store("strict", $"{{ _id: 1, Customer: {stored} }}");

        var error = await Assert.ThrowsAsync<MappingException>(() => Repository<Strict>().FindAllAsync());

        Assert.That(
            error.Message, Does.StartWith("In collection 'strict', document 1, field 'Customer'").And.Contain(cause));
    }

    [TestCase(1)]
    [TestCase(3)]
    public async Task Cycle_OfConstructorBoundEntities_EndsInTheSameInstances(int length)
    {
        await StoreRings(length, id => (id + 1) % length);

        var first = (await Repository<Ring>().FindByIdAsync("0"))!;

        var around = Enumerable.Range(0, length).Aggregate(first, (ring, _) => ring.Next!);
        Assert.That(around, Is.SameAs(first));
        Assert.That((first.Made, first.Next!.Id), Is.EqualTo(("by the constructor", 1 % length)));
    }

    [Test]
    public async Task LongChain_LoadsWholeAsOneResult_ButIsTooDeepFromItsHead()
    {
        await StoreRings(10_000, id => Math.Min(id + 1, 9_999));

        var all = await Repository<Ring>().FindAllAsync(Sort.By("Id"));
        var error = await Assert.ThrowsAsync<MappingException>(() => Repository<Ring>().FindByIdAsync("0"));

        Assert.That(all[5000].Next, Is.SameAs(all[5001]));
        Assert.That(error.Message, Does.Contain("more than 100 references deep").And.Contain("Ref<Ring>"));
    }

    private Task StoreRings(int count, Func<int, int> next) => Store(
        "ring",
        [.. Enumerable.Range(0, count).Select(id => $"{{ _id: {id}, Next: {{ $ref: 'ring', $id: {next(id)} }} }}")]);

    private async Task StoreOrders()
    {
        var customers = await Repository<Customer>()
            .InsertAllAsync(Enumerable.Range(0, 100).Select(id => new Customer(id, $"c{id}")));
        var products =
            await Repository<Product>().InsertAllAsync(Enumerable.Range(0, 1000).Select(id => new Product(id)));
        await Get<IOrders>().InsertAllAsync(Enumerable.Range(0, 1000).Select(id =>
            new Order(id, customers[id % 100], [products[id], products[3], products[id], products[2], products[1]])));
        Commands.Clear();
    }
}
