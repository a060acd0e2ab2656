using BenchmarkDotNet.Attributes;
using BenchmarkDotNet.Configs;
using MongoDB.Bson.Serialization;

namespace MongoRepo.Benchmarks;

/// <summary>The parts that need no server: mapping one entity, and getting through a repository's proxy.</summary>
[MemoryDiagnoser(displayGenColumns: false)]
[InProcess]
[WarmupCount(8)]
[IterationCount(25)]
[CategoriesColumn]
[GroupBenchmarksBy(BenchmarkLogicalGroupRule.ByCategory)]
[ArtifactsPath("artifacts/benchmarks")]
public class InProcess
{
    private readonly Customer _customer = Customer.One(1);
    private readonly ServiceProvider _services = new ServiceCollection()
        .AddMongoRepositories("mongodb://127.0.0.1:1/unused", options => options.CreateIndexes = false)
        .AddRepository<ICustomers>()
        .Services.BuildServiceProvider();

    private IMongoMapper _mapper = null!;
    private ICustomers _customers = null!;
    private BsonDocument _document = null!;

    [GlobalSetup]
    public void Prepare()
    {
        _mapper = _services.GetRequiredService<IMongoMapper>();
        _customers = _services.GetRequiredService<ICustomers>();
        _document = _mapper.ToDocument(_customer);
        Bench.RequireEqual(_document.ToJson(), DriverWrites().ToJson());
        Bench.RequireEqual(MongoRepoReads(), DriverReads());
        Bench.RequireEqual(MongoRepoConstructs(), DriverConstructs());
    }

    [GlobalCleanup]
    public void CleanUp() => _services.Dispose();

    [Benchmark(Baseline = true), BenchmarkCategory("write")]
    public BsonDocument DriverWrites() => _customer.ToBsonDocument();

    [Benchmark, BenchmarkCategory("write")]
    public BsonDocument MongoRepoWrites() => _mapper.ToDocument(_customer);

    [Benchmark(Baseline = true), BenchmarkCategory("read")]
    public Customer DriverReads() => BsonSerializer.Deserialize<Customer>(_document);

    [Benchmark, BenchmarkCategory("read")]
    public Customer MongoRepoReads() => _mapper.FromDocument<Customer>(_document);

    [Benchmark(Baseline = true), BenchmarkCategory("construct")]
    public BoundCustomer DriverConstructs() => BsonSerializer.Deserialize<BoundCustomer>(_document);

    [Benchmark, BenchmarkCategory("construct")]
    public BoundCustomer MongoRepoConstructs() => _mapper.FromDocument<BoundCustomer>(_document);

    /// <summary>A malformed id is answered with no command, so this is the proxy, the plan and the telemetry.</summary>
    [Benchmark, BenchmarkCategory("call")]
    public Task<bool> CallWithNoListener() => _customers.ExistsByIdAsync("malformed");
}
