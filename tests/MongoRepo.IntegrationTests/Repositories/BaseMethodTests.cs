using MongoDB.Driver.Linq;

namespace MongoRepo.IntegrationTests.Repositories;

public sealed class BaseMethodTests : DatabaseTest
{
    public sealed record Book(int Id, string Title, short Pages = 0);

    public interface INamed<T> : IRepository<T, int>
        where T : class
    {
        Task<T?> FindByTitleAsync(string title);

        async Task<string> Describe() => $"{await CountAsync()} in all";

        string Overridden() => "base";
    }

    public interface IBooks : INamed<Book>
    {
        string INamed<Book>.Overridden() => "derived";

        Task<long> IRepository<Book, int>.DeleteAllAsync(CancellationToken cancellationToken) =>
            throw new NotSupportedException("Not these.");

        T Echo<T>(T value) => value;
    }

    public interface INarrowBooks : IRepositoryBase<Book, int>
    {
        void Save(Book book);
        ValueTask<Book[]> InsertAllAsync(Book[] books);
        Book? FindById(int id);
        List<Book> FindAll(Sort sort, CancellationToken token);
        int Count();
        ValueTask DeleteByIdAsync(int id);
    }

    public interface IReadBooks : IReadOnlyRepository<Book>
    {
        bool ExistsByTitle(string title);
    }

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IBooks>().AddRepository<INarrowBooks>().AddRepository<IReadBooks>();

    [TestCase(typeof(IBooks))]
    [TestCase(typeof(IRepository<Book, int>))]
    public async Task EveryBaseMethod_DeclaredInterfaceOrNot_Works(Type type)
    {
        var books = (IRepository<Book, int>)Services.GetRequiredService(type);
        Book a = new(1, "a", 10), b = new(2, "b", 20), c = new(3, "c", 30), d = new(4, "d", 40);
        await books.SaveAsync(a);
        await books.InsertAsync(b);
        await books.SaveAllAsync([c, c]);
        await books.InsertAllAsync([d]);
        await books.SaveAllAsync([]);

        await Assert.ThrowsAsync<DuplicateKeyException>(() => books.InsertAsync(a with { Title = "other" }));
        Assert.That(await books.FindByIdAsync(1), Is.EqualTo(a));
        Assert.That((await books.ExistsByIdAsync(1), await books.ExistsByIdAsync(9)), Is.EqualTo((true, false)));
        Assert.That(await books.FindAllByIdAsync([3, 9, 1, 3]), Is.EqualTo([c, a]));
        Assert.That(await books.FindAllAsync(), Is.EquivalentTo([a, b, c, d]));
        Assert.That(await books.FindAllAsync(Sort.ByDescending("title")), Is.EqualTo([d, c, b, a]));
        Assert.That(await books.FindAllAsync(book => book.Pages > 30), Is.EqualTo([d]));
        Assert.That((await books.FindAllAsync(new PageRequest(1, 3))).Items, Is.EqualTo([d]));
        Assert.That((await books.FindAllAsync(book => book.Id > 1, new PageRequest(0, 1))).TotalCount, Is.EqualTo(3));
        Assert.That(await books.StreamAllAsync().ToListAsync(), Is.EquivalentTo([a, b, c, d]));
        Assert.That((await books.CountAsync(), await books.CountAsync(book => book.Id < 3)), Is.EqualTo((4, 2)));
        Assert.That(
            await books.AsQueryable().Where(it => it.Id > 3).Select(it => it.Title).ToListAsync(), Is.EqualTo(["d"]));
        Assert.That((await books.DeleteAsync(a), await books.DeleteAsync(a)), Is.EqualTo((true, false)));
        Assert.That((await books.DeleteByIdAsync(2), await books.DeleteByIdAsync(2)), Is.EqualTo((true, false)));
        Assert.That(await Repository<Book>().DeleteAllAsync(), Is.EqualTo(2));
    }

    [Test]
    public async Task SaveAll_ManyEntities_IsOneCommand()
    {
        await Repository<Book>().SaveAllAsync(Enumerable.Range(1, 500).Select(id => new Book(id, "t")));

        Assert.That(Commands.Names, Is.EqualTo(["update"]));
    }

    [Test]
    public async Task SaveAll_OneIsNull_NamesItAndWritesNothing()
    {
        var error =
            await Assert.ThrowsAsync<ArgumentException>(() => Repository<Book>().SaveAllAsync([new(1, "a"), null!]));

        Assert.That(error.Message, Does.StartWith("Entity 1 is null"));
        Assert.That(Commands.All, Is.Empty);
    }

    [Test]
    public async Task GenericBaseAndDefaultMethods_RunAsWritten()
    {
        var books = Get<IBooks>();
        await books.SaveAsync(new Book(1, "a"));

        Assert.That((await books.FindByTitleAsync("a"))!.Id, Is.EqualTo(1));
        Assert.That(
            (await books.Describe(), books.Overridden(), books.Echo(4)), Is.EqualTo(("1 in all", "derived", 4)));
        await Assert.ThrowsAsync<NotSupportedException>(() => books.DeleteAllAsync());
    }

    [Test]
    public async Task NarrowerBases_OfferWhatTheyDeclare()
    {
        var books = Get<INarrowBooks>();
        books.Save(new Book(1, "a"));
        await books.InsertAllAsync([new Book(2, "b"), new Book(3, "c")]);
        await books.DeleteByIdAsync(3);

        Assert.That((books.Count(), books.FindById(2)!.Title), Is.EqualTo((2, "b")));
        Assert.That(books.FindAll(Sort.ByDescending("Id"), default).Select(book => book.Id), Is.EqualTo([2, 1]));
        Assert.That(Get<IReadBooks>().ExistsByTitle("a"), Is.True);
        Assert.That(Get<IReadBooks>(), Is.Not.InstanceOf<IRepository<Book>>());
    }

    [Test]
    public async Task Linq_JoinAndGroup_RunOnTheServer()
    {
        var books = Repository<Book>();
        await books.SaveAllAsync([new(1, "a", 2), new(2, "a", 1), new(3, "b", 9)]);

        var sums = books.AsQueryable().GroupBy(book => book.Title).Select(all => new { all.Key, Count = all.Count() });
        var joined = books.AsQueryable()
            .Join(books.AsQueryable(), book => book.Title, other => other.Title, (book, other) => other.Id);

        Assert.That(await sums.OrderBy(sum => sum.Key).Select(sum => sum.Count).ToListAsync(), Is.EqualTo([2, 1]));
        Assert.That(await joined.ToListAsync(), Is.EquivalentTo([1, 2, 1, 2, 3]));
    }
}
