namespace MongoRepo.IntegrationTests.Transactions;

public sealed class TransactionalTests : DatabaseTest
{
    public sealed record Entry(string? Id = null);

    public interface IEntries : IRepositoryBase<Entry>
    {
        void Save(Entry entry);

        [Transactional]
        void SaveAndFail()
        {
            Save(new Entry());
            throw new DivideByZeroException();
        }
    }

    public interface IService
    {
        int Blocking(Action after, out int attempts);
        Task Plain(Action after);
        Task<T> Valued<T>(Action after, T result);
        ValueTask Light(Action after);
        ValueTask<int> LightValued(Action after);
        Task Tolerant(Action after);
        Task Waits(CancellationToken token);

        [Transactional(ReadOnly = true)]
        Task ReadsOnly();
    }

    [Transactional]
    public sealed class Service(IEntries entries) : IService
    {
        private int _attempts;

        public int Blocking(Action after, out int attempts)
        {
            attempts = ++_attempts;
            entries.Save(new Entry());
            after();
            return 1;
        }

        public Task Plain(Action after) => Valued(after, 0);

        public async Task<T> Valued<T>(Action after, T result)
        {
            await Task.Yield();
            Blocking(after, out _);
            return result;
        }

        public ValueTask Light(Action after) => new(Plain(after));

        public ValueTask<int> LightValued(Action after) => new(Valued(after, 1));

        [Transactional(NoRollbackFor = [typeof(ArithmeticException)])]
        public Task Tolerant(Action after) => Plain(after);

        [Transactional(TimeoutSeconds = 0.05)]
        public Task Waits(CancellationToken token) => Task.Delay(Timeout.Infinite, token);

        public Task ReadsOnly() => Plain(() => { });
    }

    private static readonly Func<IService, Action, Task>[] Forms =
    [
        (service, after) => Task.FromResult(service.Blocking(after, out _)),
        (service, after) => service.Plain(after),
        (service, after) => service.Valued(after, "result"),
        (service, after) => service.Light(after).AsTask(),
        (service, after) => service.LightValued(after).AsTask(),
    ];

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IEntries>().AddTransactional<IService, Service>();

    [Test]
    public async Task EachFormOfMethod_CommitsOrRollsBack([Range(0, 4)] int form)
    {
        await Forms[form](Get<IService>(), () => { });
        await Assert.ThrowsAsync<DivideByZeroException>(
            () => Forms[form](Get<IService>(), () => throw new DivideByZeroException()));

        Assert.That(await AllStored("entry"), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task TransientError_CallsTheMethodAgain()
    {
        await using var failing = await Fail("{ times: 1 }", "{ failCommands: ['insert'], errorCode: 112 }");

        var result = Get<IService>().Blocking(() => { }, out var attempts);

        Assert.That((result, attempts, (await AllStored("entry")).Count), Is.EqualTo((1, 2, 1)));
    }

    [Test]
    public async Task Settings_OnTheClassOrTheInterface_Apply()
    {
        await Assert.ThrowsAsync<DivideByZeroException>(
            () => Get<IService>().Tolerant(() => throw new DivideByZeroException()));
        await Assert.ThrowsAsync<TransactionUsageException>(() => Get<IService>().ReadsOnly());
        await Assert.ThrowsAsync<TimeoutException>(() => Get<IService>().Waits(default));

        Assert.That(await AllStored("entry"), Has.Count.EqualTo(1));
    }

    [Test]
    public async Task DefaultMethodOfARepository_CanBeTransactional()
    {
        Assert.Throws<DivideByZeroException>(Get<IEntries>().SaveAndFail);

        Assert.That(await AllStored("entry"), Is.Empty);
    }
}
