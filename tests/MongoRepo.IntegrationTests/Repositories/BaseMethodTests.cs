using Castle.DynamicProxy;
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

    /// <summary>Like a user's decorator, it has none of the members that have a default body.</summary>
    public sealed class ReleasedMembersOnly(IRepository<Book, int> inner) : IInterceptor
    {
        public static IRepository<Book, int> Of(IRepository<Book, int> inner) => new ProxyGenerator()
            .CreateInterfaceProxyWithoutTarget<IRepository<Book, int>>(new ReleasedMembersOnly(inner));

        public void Intercept(IInvocation invocation)
        {
            if (invocation.Method.IsAbstract)
            {
                invocation.ReturnValue = invocation.Method.Invoke(inner, invocation.Arguments);
            }
            else
            {
                invocation.Proceed();
            }
        }
    }

    protected override void Register(MongoRepoBuilder builder) =>
        builder.AddRepository<IBooks>().AddRepository<INarrowBooks>().AddRepository<IReadBooks>();

    [TestCase(typeof(IBooks))]
    [TestCase(typeof(IRepository<Book, int>))]
    [TestCase(typeof(ReleasedMembersOnly))]
    public async Task FindOneExistsSortAndDeleteAllById_OnAnyImplementation_Work(Type type)
    {
        var books = (IRepository<Book, int>?)Services.GetService(type) ?? ReleasedMembersOnly.Of(Get<IBooks>());
        Book[] all = [new(1, "b", 5), new(2, "a", 5), new(3, "c", 9), new(4, "d", 1)];
        await books.InsertAllAsync(all);
        var sort = Sort.ByDescending<Book>(book => book.Pages).ThenBy<Book>(book => book.Title);

        Assert.That(await books.FindOneAsync(book => book.Pages == 9), Is.EqualTo(all[2]));
        Assert.That(await books.FindOneAsync(book => book.Pages == 7), Is.Null);
        await Assert.ThrowsAsync<NonUniqueResultException>(() => books.FindOneAsync(book => book.Pages == 5));
        Assert.That(await books.ExistsAsync(book => book.Pages == 5), Is.True);
        Assert.That(await books.ExistsAsync(book => book.Pages == 7), Is.False);
        Assert.That(
            await books.FindAllAsync(book => book.Pages > 1, sort),
            Is.EqualTo(all.Where(book => book.Pages > 1).OrderByDescending(book => book.Pages).ThenBy(it => it.Title)));
        Assert.That((await books.FindAllAsync(book => book.Pages > 1, new(0, 2), default)).TotalCount, Is.EqualTo(3));
        Assert.That(await books.DeleteAllByIdAsync([]), Is.Zero);
        Assert.That(await books.DeleteAllByIdAsync([1, 3, 3, 8]), Is.EqualTo(2));
        Assert.That(await books.FindAllAsync(), Is.EquivalentTo([all[1], all[3]]));
    }

    [Test]
    public async Task DeleteAllById_WithIdsAsText_PassesOverMalformedOnes()
    {
        await Repository<Book>().InsertAllAsync([new(1, "a"), new(2, "b")]);

        Assert.That(await Repository<Book>().DeleteAllByIdAsync(["x", "2", null!]), Is.EqualTo(1));
        Assert.That((await Stored("book"))["_id"].AsInt32, Is.EqualTo(1));
    }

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
